package models

//model:ensures net.SplitHostPort
//model:nopanic
//model:pure
func splitHostPort(address, host, port string, err error) bool {
	if err != nil {
		return host == "" && port == ""
	}
	return joinHostPort(host, port, address)
}

//model:ensures net.JoinHostPort
//model:nopanic
//model:pure
func joinHostPort(host, port, address string) bool {
	return address == host+":"+port || address == "["+host+"]:"+port
}
