package tickfile

import "golang.org/x/sys/unix"

func adviseHugePages(slab []byte) { _ = unix.Madvise(slab, unix.MADV_HUGEPAGE) } // only advice
