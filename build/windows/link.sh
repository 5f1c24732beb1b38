#!/bin/sh
# Stands in for MSVC's linker. Of NativeAOT's response file it keeps the objects, the output and the exports, and
# takes the start-up code and the import libraries from the response file that Windows.ps1 wrote.
set -e
kept="${1#@}.kept"
tr -d '\r' <"${1#@}" | LC_ALL=C sed -n -e '1s/^[^"]*//' -e '/^"\//p' -e '/^\/OUT:/p' -e '/^\/DEF:/p' >"$kept"
exec lld-link-19 "@$kept" "@$NATIVESEM_LINK_OPTIONS"
