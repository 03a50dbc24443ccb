package models

//model:ensures net.SplitHostPort
//model:nopanic
//model:pure
func splitHostPort(address, host, port string, err error) bool {
	if err != nil {
		return host == "" && port == ""
	}
	return address == host+":"+port && !hasColon(host) || address == "["+host+"]:"+port
}

//model:ensures net.JoinHostPort
//model:nopanic
//model:pure
func joinHostPort(host, port, address string) bool {
	if hasColon(host) {
		return address == "["+host+"]:"+port
	}
	return address == host+":"+port
}

func hasColon(s string) bool { return exists(0, len(s), func(i int) bool { return s[i] == ':' }) }
