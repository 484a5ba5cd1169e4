# An apt that only downloads, for any release and architecture. It verifies packages against
# Debian's keys, and needs no root. Source it after common.sh.

# start_private_apt FOLDER RELEASE ARCHITECTURE; packages then arrive in FOLDER/archives.
start_private_apt() {
  apt=$1
  install_packages debian-archive-keyring
  configure_apt "$3"
  find_release "$2" "$3"
}

# The machine's proxies and credentials apply. Its sources, pins, hooks and packages do not.
configure_apt() {
  mkdir -p "$apt"/{lists/partial,archives/partial,none}
  : >"$apt/status"
  cat >"$apt/settings" <<END
Dir::Etc { SourceList "$apt/sources.list"; SourceParts "$apt/none"; };
Dir::Etc { Preferences "$apt/status"; PreferencesParts "$apt/none"; };
Dir::State "$apt" { Lists "$apt/lists"; Status "$apt/status"; };
Dir::Cache "$apt" { Archives "$apt/archives"; };
APT { Architecture "$1"; };
#clear APT::Architectures;
APT { Default-Release ""; Sandbox::User "$(id -un)"; Get::AllowUnauthenticated "false"; };
Acquire { Retries "3"; AllowInsecureRepositories "false"; };
#clear APT::Update;
#clear DPkg;
END
}

private_apt() { apt-get -qq -c "$apt/settings" "$@"; }

# Settles on the first of the machine's mirrors that serves the release under Debian's signature.
find_release() {
  local mirror options
  options="signed-by=/usr/share/keyrings/debian-archive-keyring.gpg target=Packages"
  options+=" arch=$2"
  while read -r mirror; do
    echo "deb [$options] $mirror $1 main" >"$apt/sources.list"
    if private_apt update --error-on=any 2>>"$apt/log"; then return; fi
  done < <(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Component: main' |
    awk '!seen[$0]++')
  cat "$apt/log" >&2 2>/dev/null || true
  echo "None of apt's mirrors serves Debian $1 for $2. Add one that does." >&2
  exit 1
}
