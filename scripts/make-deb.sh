#!/bin/sh
# Called by `make deb`:  make-deb.sh FOLDER VERSION MAINTAINER [with-lapack]
# Packs the files installed in FOLDER/debian/mimsolve, and leaves the package beside FOLDER.
# "with-lapack" says that the program holds LAPACK's code, whose notice must go with it.
set -eu
umask 022
version=$2 maintainer=$3 with_lapack=${4:-}
cd "$1"
root=debian/mimsolve
docs=$root/usr/share/doc/mimsolve

strip --remove-section=.comment "$root/usr/bin/mimsolve"
gzip -9n "$root/usr/share/man/man1/mimsolve.1"
mv "$docs/LICENSE" "$docs/copyright"
if [ -n "$with_lapack" ]; then
    printf '\nThe program includes parts of LAPACK, under these terms:\n\n' >>"$docs/copyright"
    # Minimal systems leave out /usr/share/doc but for the copyright files.
    cat /usr/share/doc/liblapack3/copyright >>"$docs/copyright"
fi
printf 'mimsolve (%s) unstable; urgency=medium\n\n  * Version %s.\n\n -- %s  %s\n' \
    "$version" "$version" "$maintainer" "$(date -R)" >debian/changelog
gzip -9nc debian/changelog >"$docs/changelog.gz"

cat >debian/control <<END
Source: mimsolve
Maintainer: $maintainer
Section: science
Priority: optional

Package: mimsolve
Architecture: any
Depends: \${shlibs:Depends}
Recommends: gnuplot-nox | gnuplot
Suggests: bash-completion, parallel
Description: solver for one-dimensional diffusion problems
 mimsolve reads a steady or transient diffusion problem from a case file,
 solves it with high-order mimetic operators on a given mesh or to a given
 tolerance, and writes the solution and its error as tables and plots.
END

mkdir -p "$root/DEBIAN"
# dpkg-shlibdeps reads the dependencies off the program itself.
dpkg-shlibdeps "$root/usr/bin/mimsolve"
# shellcheck disable=SC2016 # the braces are dpkg-query's
dpkg-gencontrol -P"$root" ${with_lapack:+"-DBuilt-Using=$(dpkg-query -W \
    -f='${source:Package} (= ${source:Version})' "liblapack-dev:$(dpkg --print-architecture)")"}
(cd "$root" && find usr -type f -exec md5sum {} + | sort -k 2 >DEBIAN/md5sums)
dpkg-deb --root-owner-group --build "$root" ..
