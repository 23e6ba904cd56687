omfs(7)

# NAME

omfs - tools for the filesystem of the Rio Karma and the ReplayTV

# DESCRIPTION

*omfs-info*(1), *omfs-ls*(1)
	Show what an image holds, and list its files.

*omfs-export*(1)
	Copies them to an archive, a folder or a FAT image, and reports what was saved.

*omfs-mount*(1), *nbdkit-omfs-plugin*(1)
	Mount an image, or serve it as a FAT disk or a tar. The command named *omfs* is
	*omfs-mount*, as *mount*(8) runs it.

*omfs-map*(1)
	Steers GNU ddrescue to the blocks of a failing drive that matter.

*omfs-import*(1), *mkfs.omfs*(8)
	Make a volume or a Karma's library from archives and folders, or an empty
	volume.

*omfs-clone*(1)
	Moves a disk to a larger or smaller one.

*fsck.omfs*(8)
	Checks and repairs.

No real drive, player or recorder has been tried: work on a copy, and keep the old
drive. OMFS has no checksum on file data, so wrong bytes that a drive returned
without an error cannot be detected.

# IMAGES

An _IMAGE_ is a file, a block device or an NBD URI such as
*nbd://localhost* or *nbd+unix:///?socket=omfs.sock*. It holds one volume, or a
whole disk with a Karma label or an MBR, whose volumes appear as *p1/*, *p2/* and
so on. Without a usable table, the disk is searched. For a compressed or qcow2
file, the error message gives the command that serves it.

Any number of readers or one writer may use an image at a time.

# READING OPTIONS

A command takes *--name=value*, and the plugin and *omfs-mount -o* take
*name=value*. A switch is *--name*, or *name=true*. *omfs-map*, *omfs-clone* and
*fsck.omfs* take only those that their pages list.

*--volume*=_N_
	Only partition _N_, without the *pN/* prefix.

*--volume-offset*=_SIZE_
	The volume starts at this byte.

*--library*
	Show a Karma's music as *Artist/Album/NN Title.mp3*, with *Playlists/*,
	*Taxi/* and *Unsorted/*, instead of *fids0*. Show a ReplayTV's recordings as
	*Show/Show - 2003-01-01 - Episode.mpg* and *Films/Title (1999).mpg*, each with
	an *.nfo* for Kodi, and the rest in *Unsorted/*. The disk's other volumes are
	left out.

*--salvage*
	Also search the whole image for lost and deleted files, for older volumes, and
	for tunes, recordings and photos of which only the data is left. It needs no
	superblock. What has no known place appears under *lost+found/*.

*--portable*
	Give names that FAT, Windows, macOS, VLC and mpv all take, and merge folders
	that differ only in case. Each substitute is reported, and playlists follow.

*--mapfile*=_FILE_
	The image's GNU ddrescue map. What it did not rescue is unreadable. Without
	it, those bytes pass for zeros.

*--charset*=_NAME_
	How to read names that are not UTF-8, where Unicode is needed: FAT, zip,
	JSON and the library. The default is CP1252. A byte that has no meaning in it
	becomes %XX.

*--uid*=_N_, *--gid*=_N_
	The owner of every entry. The default is 0 in an archive, and the caller in a
	mount or a folder.

*--umask*=_OCTAL_, *--fmask*=_OCTAL_, *--dmask*=_OCTAL_
	A mode is 0777 less the mask: for everything, for files, and for folders.
	The default modes are 0644 and 0755.

# GEOMETRY OPTIONS

For *omfs-import* and *mkfs.omfs*.

*-b*, *--block-size*=_SIZE_
	A power of two from 2048 to 1M; the default is 8192. Linux mounts up to 8192.

*-c*, *--cluster-size*=_N_
	The blocks that other writers allocate at once. The default is 8, the most
	that Linux mounts.

*--label*=_TEXT_
	The volume's name.

*--swapped*
	Reverse every four bytes, as on some ReplayTV disks.

*--no-bitmap*
	Keep no map of free blocks, as on a ReplayTV.

# OPTIONS OF EVERY COMMAND

*-q*, *--quiet*
	No progress, hints or summary. Warnings and problems are still shown.

*-h*, *--help*, *-V*, *--version*
	Show that, and exit.

A _SIZE_ is bytes, or has a unit: 512M, 1.5g and 20GiB count in 1024s, and 20GB in
1000s.

Messages go to standard error. Control characters, backslashes and bytes that
are not UTF-8 are shown as C escapes.

# EXIT STATUS

*0*
	Everything arrived. There may be warnings, such as of a rename or a mirror.

*1*
	It finished, but something is left out, unreadable or in doubt. Each is named
	in a line that says *problem:*.

*2*
	It failed. Nothing was produced, but for the complete files that an export to a
	folder had already written.

*fsck.omfs* has its own.

# ENVIRONMENT

*OMFS_NBD_TIMEOUT*
	The seconds for which an NBD server's machine may not answer. The default is 60.

*TMPDIR*
	Where *omfs-import* keeps what it cannot read straight from a pipe or a
	compressor. The default is _/var/tmp_.

# COMPATIBILITY

A program or script written against a release keeps working in every later one:
the arguments, options, plugin keys, export names, exit statuses, JSON and
installed headers. JSON may gain keys, and headers may grow. Messages may change,
and correcting a wrong result is no break.

Images and archives that a release wrote open whole in every later one.

# EXAMPLES

Copy a drive, and save its music or its recordings:

```
ddrescue -d -r3 /dev/sdX disk.img disk.map
omfs-export --library --mapfile=disk.map --report=report.html disk.img saved/
```

For a drive that is failing, *omfs-map*(1) copies what matters first.

# SEE ALSO

The guides are in _/usr/share/doc/omfs/docs_, or under the prefix of the install:
start with _karma.md_ or _replaytv.md_. The example scripts are in _examples_,
beside that folder.
