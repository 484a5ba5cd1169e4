# Writes identity.cpp from the contents of INPUTS, so that checkouts in different folders agree.
foreach(input IN LISTS INPUTS)
  file(SHA256 ${input} digest)
  string(APPEND digests ${digest})
endforeach()
string(SHA256 identity ${digests})
string(SUBSTRING ${identity} 0 16 high)
string(SUBSTRING ${identity} 16 16 low)
file(WRITE identity.cpp "#include \"compiler/validator/validator_api.hpp\"

scoria::Hash128 scoria::validator::validator_identity() {
  return {0x${high}U, 0x${low}U};
}
")
