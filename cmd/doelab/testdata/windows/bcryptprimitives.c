// A Go program asks this library for random bytes as it starts, and Wine 8 lacks it.
#include <windows.h>

// RtlGenRandom, by the name that advapi32 exports.
BOOLEAN WINAPI SystemFunction036(void *buffer, ULONG size);

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *buffer, SIZE_T size) {
    return SystemFunction036(buffer, (ULONG)size);
}
