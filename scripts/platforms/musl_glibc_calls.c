/* Debian has no libraries for musl. Its static ones can be linked to musl, given these functions of glibc's. */
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* The variants that check a buffer's size, here without the check. */
void *__memcpy_chk(void *to, const void *from, size_t length, size_t room) { return memcpy(to, from, length); }
void *__memset_chk(void *to, int byte, size_t length, size_t room) { return memset(to, byte, length); }
char *__strcat_chk(char *to, const char *from, size_t room) { return strcat(to, from); }
long __fdelt_chk(long descriptor) { return descriptor / (8 * sizeof(long)); }
int __vfprintf_chk(FILE *file, int flag, const char *format, va_list values) { return vfprintf(file, format, values); }

int __fprintf_chk(FILE *file, int flag, const char *format, ...) {
    va_list values;
    va_start(values, format);
    int length = vfprintf(file, format, values);
    va_end(values);
    return length;
}

int __sprintf_chk(char *to, int flag, size_t room, const char *format, ...) {
    va_list values;
    va_start(values, format);
    int length = vsnprintf(to, room, format, values);
    va_end(values);
    return length;
}

#undef fcntl64
int fcntl64(int descriptor, int command, void *argument) { return fcntl(descriptor, command, argument); }

/* OpenSSL's log and its asynchronous jobs, which CPython does not use. */
void __syslog_chk(void) {}
int getcontext(void) { return -1; }
int setcontext(void) { return -1; }
void makecontext(void) {}
