// The driver's libraries run no static destructors. A process may exit while other threads still
// compile or render, and those read statics: ours, LLVM's and the validator's. The libraries are
// never unloaded, so nothing leaks. cmake/Isolation.cmake sends their registrations here.

extern "C" int __wrap___cxa_atexit(void (*)(void*), void*, void*) { return 0; }
