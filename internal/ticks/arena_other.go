//go:build !linux

package ticks

func adviseHugePages([]byte) {}
