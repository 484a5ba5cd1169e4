# What the scripts share. Source it; it leaves the shell in the project's root.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Prints those of the named Debian packages that are not installed, a line each.
missing_packages() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) == *ii* ]] || echo "$package"
  done
}

# Installs those of the named Debian packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. The equivalents of these are needed: $*" >&2
    return
  fi
  local missing as_root=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

# Changes when what scripts/khronos brings does.
khronos_recipe() { cat scripts/khronos cmake/KhronosVersions.cmake | sha256sum; }

# make_debian_tree RELEASE FOLDER [OPTION]... runs debootstrap, from the mirror that apt uses.
make_debian_tree() {
  if ((EUID != 0)); then
    echo "Making a Debian tree needs root." >&2
    exit 1
  fi
  if [[ $2 == *[[:space:]]* ]]; then
    echo "debootstrap cannot make a tree in a path with spaces: $2" >&2
    exit 1
  fi
  install_packages debootstrap
  apt-get update -qq
  local mirror
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  if [[ -z $mirror ]]; then
    echo "apt has no Debian mirror among its sources." >&2
    exit 1
  fi
  # Mounts are made in a namespace of their own, so none outlives its command.
  mkdir -p build
  if ! unshare --mount debootstrap --variant=minbase "${@:3}" "$1" "$2" "$mirror" \
    >build/debootstrap.log; then
    echo "debootstrap failed, and build/debootstrap.log ends with:" >&2
    tail -n 3 build/debootstrap.log >&2
    exit 1
  fi
}
