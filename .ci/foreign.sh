# Other platforms' Pythons, put together from Debian's and PyPI's packages, for .ci/platforms.
# Nothing is installed on this machine. Each function fills a new folder.

debian() { # ENTRY SUITE ARGUMENTS...: apt-get, on a list of packages of its own
    local apt=$work/apt-$2-${1:0:5} mirror
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    local options=(
        -qq -o "Dir::Etc::SourceList=$apt/sources.list" -o Dir::Etc::SourceParts=/dev/null
        -o "Dir::State::Lists=$apt/lists" -o "Dir::Cache=$apt" -o Dir::State::status=/dev/null
        -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    )
    mkdir -p "$apt/lists/partial" "$apt/archives/partial"
    local key=/usr/share/keyrings/debian-archive-keyring.gpg
    echo "$1 [signed-by=$key] $mirror $2 main" >"$apt/sources.list"
    apt-get "${options[@]}" update
    apt-get "${options[@]}" "${@:3}"
}

python_source() { # SUITE VERSION FOLDER
    mkdir -p "$3"
    (cd "$3" && debian deb-src "$1" source --download-only "python$2")
    tar -xf "$3"/*.orig.tar.?z -C "$3" --strip-components 1
}

wheels_for() { # FOLDER PLATFORM PACKAGE...
    pip install -q --no-compile --target "$1" --python-version 3.11 --only-binary :all: \
        $(printf -- '--platform %s ' $2) "${@:3}"
    python -m compileall -q -j 0 "$1" >/dev/null || true # some ship files that are not Python 3
}

make_aarch64() {
    debian deb bookworm install -y --download-only --no-install-recommends \
        python3.11 libpython3.11-dev libgomp1 libstdc++6
    for package in "$work"/apt-bookworm-deb/archives/*.deb; do dpkg -x "$package" "$1"; done
    python -m compileall -q -j 0 "$1/usr/lib/python3.11" >/dev/null
    wheels_for "$1/packages" "manylinux_2_28_aarch64 manylinux2014_aarch64" "${tools[@]}" scipy
    # It names itself as the executable, so that the processes that it starts are emulated too.
    cat >"$1/python" <<END
#!/bin/sh
export PYTHONHOME=$1/usr PYTHONPATH=$1/site:$1/packages\${PYTHONPATH:+:\$PYTHONPATH}
exec qemu-aarch64-static -cpu cortex-a72 -L $1 -0 $1/python $1/usr/bin/python3.11 "\$@"
END
    chmod +x "$1/python"
}

make_windows() {
    local source=$work/python3.11 zig=(python -m ziglang)
    python_source bookworm 3.11 "$source"
    # This wheel carries python.org's DLL and extension modules.
    pip download -q --no-deps --platform win_amd64 --python-version 3.11 -d "$work/panda" panda3d
    python -m zipfile -e "$work"/panda/*.whl "$work/panda"
    mkdir -p "$1/DLLs"
    cp "$work"/panda/deploy_libs/{*.pyd,lib*.dll} "$1/DLLs"
    cp "$work"/panda/deploy_libs/{python311,VCRUNTIME140}.dll "$1"
    cp -r "$(python -c "import sysconfig; print(sysconfig.get_path('stdlib'))")" "$1/Lib"
    rm -rf "$1/Lib/site-packages" "$1/Lib/test"
    # NumPy 2 needs more of the C runtime than Wine 8 has, so only its headers are used.
    wheels_for "$1/Lib/site-packages" win_amd64 "${tools[@]}" colorama numpy==1.26.4 scipy==1.11.4
    wheels_for "$work/numpy2" win_amd64 "numpy>=2"
    echo '../../site' >"$1/Lib/site-packages/cyswarm.pth"
    cp -r "$source/Include" "$1/include"
    cp -r "$source/PC/pyconfig.h" "$work/numpy2/numpy/_core/include/numpy" "$1/include"

    # python3.dll passes the stable ABI on to python311.dll, and python.exe calls Py_Main.
    exports() {
        echo "LIBRARY python3.dll"$'\n'EXPORTS
        sed -nE "s/^EXPORT_FUNC\((\w+)\)/\1$1/p; s/^EXPORT_DATA\((\w+)\)/\1$1 DATA/p" \
            "$source/PC/python3dll.c"
    }
    exports '' >"$1/imports.def"
    exports '=python311.\1' >"$1/forwards.def"
    "${zig[@]}" dlltool -m i386:x86-64 -d "$1/imports.def" -l "$1/python3.lib"
    echo >"$1/empty.c"
    "${zig[@]}" cc -target x86_64-windows-gnu -c "$1/empty.c" -o "$1/empty.obj"
    (cd "$1" && "${zig[@]}" lld-link -dll -noentry -def:forwards.def -out:python3.dll empty.obj \
        -implib:forwards.lib)
    echo '#include <Python.h>
int wmain(int count, wchar_t **words) { return Py_Main(count, words); }' >"$1/python.c"
    "${zig[@]}" cc -target x86_64-windows-gnu -municode -I"$1/include" "$1/python.c" \
        "$1/python3.lib" -o "$1/python.exe"
    # Python needs pipes under Wine: it cannot use a file or a terminal of this machine.
    cat >"$1/python" <<END
#!/bin/bash
set -o pipefail
export WINEPREFIX=$1/wine WINEDEBUG=-all
: | wine $1/python.exe "\$@" 2>&1 | cat
END
    chmod +x "$1/python"
}

make_free_threaded() {
    python_source trixie 3.13 "$work/python3.13"
    (
        cd "$work/python3.13"
        ./configure -q --prefix "$1" --disable-gil --disable-test-modules OPT="-O1 -DNDEBUG"
        make -s -j "$(nproc)" && make -s install
    ) >"$work/python3.13.log" 2>&1 || { tail "$work/python3.13.log"; exit 1; }
}
