package models

//model:ensures errors.New
//model:nopanic
func errorsNew(_ string, err error) bool { return err != nil && isBare(err) }

//model:ensures fmt.Errorf
func errorf(_ string, _ []any, err error) bool { return err != nil }

//model:ensures errors.Is
func errorsIs(err, target error, is bool) bool {
	if err == nil || target == nil {
		return is == (err == nil && target == nil)
	}
	return is == equalErrors(err, target) || is && !isBare(err)
}

// equalErrors is false where == would panic.
func equalErrors(a, b error) (equal bool) {
	defer func() { _ = recover() }()
	return a == b
}

//model:ensures errors.As
func errorsAs(err error, _ any, found bool) bool { return err != nil || !found }

//model:ensures errors.AsType
func errorsAsType[E error](err error, _ E, found bool) bool { return err != nil || !found }

//model:ensures errors.Unwrap
func errorsUnwrap(err, inner error) bool { return err != nil || inner == nil }

//model:ensures errors.Join
//model:nopanic
func errorsJoin(errs []error, joined error) bool {
	return (joined == nil) == forall(0, len(errs), func(i int) bool { return errs[i] == nil }) && (joined == nil || !isBare(joined))
}
