//go:build !linux

package tickfile

func adviseHugePages([]byte) {}
