#version 450
// What `scoria info` compiles. Even this takes the validator, the compiler and executable memory.
void main() {}
