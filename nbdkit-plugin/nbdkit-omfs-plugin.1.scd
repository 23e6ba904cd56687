nbdkit-omfs-plugin(1)

# NAME

nbdkit-omfs-plugin - serve an OMFS image as a FAT disk, a tar archive or a file

# SYNOPSIS

*nbdkit omfs* [*file*=]_IMAGE_ [*view*=_VIEW_] [*mbr=true*] [*label*=_TEXT_] [_OPTION_=_VALUE_...]

# DESCRIPTION

Serves a Rio Karma or ReplayTV image, read-only, in a form that any system reads.
Nothing is copied, and the bytes are the same on every start.

*Without -i or -U, nbdkit listens on every network interface*, for anyone.

Damage and renames are logged at the start, or for another view when it is first
asked for. A read gives EIO only if it touches unreadable bytes.

# PARAMETERS

*file*=_IMAGE_
	A file, a block device or an NBD URI.

*view*=*fat*|*fat32*|*exfat*|*tar*
	The default export. *fat*, the default, is FAT32 if everything fits, and else
	exFAT. *fat32* refuses instead, and names the entry.

*mbr=true*
	Give the FAT views a partition table, for a USB stick or a virtual machine.
	The filesystem is then on */dev/nbd0p1*.

*label*=_TEXT_
	The FAT views' name, up to 11 characters. The default is the volume's.

It also takes the reading options of *omfs*(7), such as *library=true*,
*portable=true*, *salvage=true*, *volume*=_N_ and *mapfile*=_FILE_. Owners and modes
apply to the tar view; FAT has none, so give them to *mount*(8).

# EXPORTS

*fat*, *fat32*, *exfat* and *tar* are the views. Any other name is the path of one
file, served at its exact size; a leading */* tells it from a view. Views are
padded with zeros to a multiple of 4096 bytes.

The FAT views have sectors of 512 bytes, so give *nbd-client*(8) *-b 512*. Linux
does not mount them from a device with larger blocks.

# FILTERS

*The cache and cow filters keep one store for all exports*, and so serve one
export's bytes as another's, with no error. A client that only lists the exports
can erase what another wrote. Use them only behind the exportname filter, set to
allow just the default export, and choose that with *view*:

```
nbdkit -i 127.0.0.1 --filter=exportname --filter=cow omfs file=karma.img \\
  view=fat exportname= exportname-strict=true exportname-list=explicit
```

This gives a FAT disk that can be written, until the server stops. The image does
not change. The same holds with *--filter=cache*.

The readahead filter needs no cache filter: it has the kernel read ahead in an
image that is a file or a block device, and is not swapped. The scan filter does
nothing, since it passes over every export that has a name.

# EXAMPLES

```
nbdkit -i 127.0.0.1 omfs file=karma.img library=true
nbd-client 127.0.0.1 /dev/nbd0 -b 512
mount -o ro,iocharset=utf8 /dev/nbd0 /mnt

nbdinfo --list nbd://127.0.0.1
nbdcopy nbd://127.0.0.1/tar - | tar -tv
nbdcopy nbd://127.0.0.1/Taxi/notes.txt -
```

# SEE ALSO

*omfs*(7), *nbdkit*(1), *nbd-client*(8), *nbdcopy*(1)
