// A Windows program that stands in for a solver. Its cost is the square of x, and its first
// argument says how it behaves: solver.exe BEHAVIOUR [X [FILE]].
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

static void report(FILE *to, int x) {
    fprintf(to, "cost %d\n", x * x);
    fflush(to);
}

// field returns the whole number under a quoted key in a line of JSON.
static long long field(const char *line, const char *key) {
    return atoll(strchr(strstr(line, key), ':') + 1);
}

// serve answers requests until its input ends. It crashes if x is 3, and hangs if x is 4.
static void serve(void) {
    char line[4096];
    while (fgets(line, sizeof line, stdin)) {
        long long x = field(line, "\"x\"");
        if (x == 3) {
            exit(1);
        }
        if (x == 4) {
            Sleep(INFINITE);
        }
        printf("{\"id\": %lld, \"objective\": %lld}\n", field(line, "\"id\""), x * x);
        fflush(stdout);
    }
}

// hang reports only once every other process that hangs is dead, and then never ends.
static void hang(int x) {
    WaitForSingleObject(CreateMutexA(NULL, FALSE, "hanging"), INFINITE);
    report(stdout, x);
    Sleep(INFINITE);
}

int main(int argc, char **argv) {
    const char *behaviour = argv[1];
    int x = argc > 2 ? atoi(argv[2]) : 0;
    if (!strcmp(behaviour, "print")) {
        report(stdout, x);
    } else if (!strcmp(behaviour, "exit")) {
        report(stdout, x);
        return x;
    } else if (!strcmp(behaviour, "env")) {
        report(stdout, atoi(getenv("X")));
    } else if (!strcmp(behaviour, "stderr")) {
        report(stdout, 0);
        report(stderr, x);
    } else if (!strcmp(behaviour, "file")) {
        report(stdout, 0);
        report(fopen(argv[3], "w"), x);
    } else if (!strcmp(behaviour, "hang")) {
        hang(x);
    } else if (!strcmp(behaviour, "serve")) {
        serve();
    }
    return 0;
}
