package models

// Marshal's output holds no newline, so a newline can frame it.
//
//model:ensures encoding/json.Marshal
func jsonMarshal(_ any, b []byte, err error) bool {
	if err != nil {
		return b == nil
	}
	return len(b) > 0 && forall(0, len(b), func(i int) bool { return b[i] != '\n' })
}

//model:ensures encoding/json.MarshalIndent
func jsonMarshalIndent(_ any, _, _ string, b []byte, err error) bool {
	return (err == nil) == (len(b) > 0) && (err == nil) == (b != nil)
}

//model:ensures encoding/json.Unmarshal
func jsonUnmarshal(data []byte, v any, err error) bool {
	return err != nil || len(data) > 0 && v != nil
}

//model:ensures encoding/json.Valid
//model:nopanic
//model:pure
func jsonValid(data []byte, valid bool) bool { return !valid || len(data) > 0 }
