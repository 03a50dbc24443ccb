package models

//model:ensures context.Background
//model:ensures context.TODO
//model:nopanic
func rootContext(ctx any) bool { return ctx != nil }

//model:ensures context.WithCancel
func withCancel(parent, ctx any, cancel func()) bool {
	return parent != nil && ctx != nil && cancel != nil
}

//model:ensures context.WithCancelCause
func withCancelCause(parent, ctx any, cancel func(error)) bool {
	return parent != nil && ctx != nil && cancel != nil
}

//model:ensures context.WithTimeout
func withTimeout(parent any, _ int64, ctx any, cancel func()) bool {
	return withCancel(parent, ctx, cancel)
}

//model:ensures context.WithDeadline
func withDeadline(parent, _, ctx any, cancel func()) bool { return withCancel(parent, ctx, cancel) }

//model:ensures context.WithValue
func withValue(parent, key, _, ctx any) bool { return parent != nil && key != nil && ctx != nil }

//model:ensures context.WithoutCancel
func withoutCancel(parent, ctx any) bool { return parent != nil && ctx != nil }
