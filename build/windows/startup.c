/* What the .NET runtime's objects expect of MSVC's start-up code, so that the core links without Visual Studio.
 * Compiled by clang for x86_64-pc-windows-msvc. It uses no header, since that target has none here. */
typedef unsigned long long size_t;
typedef void (*initializer)(void);

enum { PROCESS_DETACH, PROCESS_ATTACH, THREAD_ATTACH };

__declspec(dllimport) void *malloc(size_t size);
__declspec(dllimport) void free(void *block);
int DllMain(void *module, unsigned long reason, void *reserved);

/* The linker sorts these sections by name, so each pair of markers encloses what the objects put between them. */
#define IN(name) __attribute__((section(name), used))
IN(".CRT$XCA") static const initializer first_constructor[1];
IN(".CRT$XCZ") static const initializer last_constructor[1];
IN(".CRT$XDA") static const initializer first_thread_constructor[1];
IN(".CRT$XDZ") static const initializer last_thread_constructor[1];

static void run_between(const initializer *volatile from, const initializer *volatile to)
{
    for (const initializer *at = from; at != to; at++) {
        if (*at) {
            (*at)();
        }
    }
}

/* Thread-local storage. Threads that are older than the library run their constructors on demand. */
unsigned long _tls_index;
_Thread_local char __tls_guard;
IN(".tls") static char tls_start;
IN(".tls$ZZZ") static char tls_end;

void __dyn_tls_on_demand_init(void)
{
    if (!__tls_guard) {
        __tls_guard = 1;
        run_between(first_thread_constructor, last_thread_constructor);
    }
}

void __dyn_tls_init(void *module, unsigned long reason, void *reserved)
{
    (void)module, (void)reserved;
    if (reason == THREAD_ATTACH) {
        __dyn_tls_on_demand_init();
    }
}

static void (*const tls_callbacks[])(void *, unsigned long, void *) = {__dyn_tls_init, 0};

/* The linker makes this the library's IMAGE_TLS_DIRECTORY. */
__attribute__((used)) const struct {
    const void *start, *end, *index, *callbacks;
    unsigned zero_fill, characteristics;
} _tls_used = {&tls_start, &tls_end, &_tls_index, tls_callbacks, 0, 0};

/* /GS. The check may change no register, and a failure ends the process, as MSVC's does. */
size_t __security_cookie;

__attribute__((naked)) void __security_check_cookie(void)
{
    __asm__("cmpq __security_cookie(%rip), %rcx; jne 1f; retq; 1: movl $2, %ecx; int $0x29");
}

__attribute__((naked)) void __report_rangecheckfailure(void)
{
    __asm__("movl $8, %ecx; int $0x29");
}

/* The handler of frames with a cookie: ExceptionContinueSearch. */
int __GSHandlerCheck(void)
{
    return 1;
}

/* Without Control Flow Guard, a guarded call goes straight to its target. */
__attribute__((naked)) static void dispatch(void)
{
    __asm__("jmpq *%rax");
}

void (*const __guard_dispatch_icall_fptr)(void) = dispatch;

int _fltused;

/* C++'s new(nothrow) and delete, under MSVC's names. */
const char nothrow __asm__("?nothrow@std@@3Unothrow_t@1@B") = 0;
void *new_one(size_t size) __asm__("??2@YAPEAX_KAEBUnothrow_t@std@@@Z");
void *new_many(size_t size) __asm__("??_U@YAPEAX_KAEBUnothrow_t@std@@@Z");
void delete_one(void *block) __asm__("??3@YAXPEAX_K@Z");
void delete_many(void *block) __asm__("??_V@YAXPEAX@Z");

void *new_one(size_t size)
{
    return malloc(size ? size : 1);
}

void *new_many(size_t size)
{
    return new_one(size);
}

void delete_one(void *block)
{
    free(block);
}

void delete_many(void *block)
{
    free(block);
}

static initializer exit_handlers[32];
static unsigned exit_handler_count;

/* The runtime calls it only as it starts, on one thread. */
int atexit(initializer handler)
{
    if (exit_handler_count == sizeof exit_handlers / sizeof *exit_handlers) {
        return 1;
    }
    exit_handlers[exit_handler_count++] = handler;
    return 0;
}

int _DllMainCRTStartup(void *module, unsigned long reason, void *reserved)
{
    if (reason == PROCESS_ATTACH) {
        __security_cookie = (__builtin_readcyclecounter() ^ (size_t)&module) * 0x9E3779B97F4A7C15u >> 16;
        run_between(first_constructor, last_constructor);
        __dyn_tls_on_demand_init();
    }
    int result = DllMain(module, reason, reserved);
    while (reason == PROCESS_DETACH && exit_handler_count > 0) {
        exit_handlers[--exit_handler_count]();
    }
    return result;
}
