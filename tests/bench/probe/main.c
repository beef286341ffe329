/*
 * secfs-probe: the timed half of the benchmark. bench.py runs it and does the statistics.
 *
 *   secfs-probe [OPTION...] DRIVER WORK[,WORK...] KIND DIRECTORY QUALIFIERS [KIND ...]
 *
 * Each triple is a place. The first work lays the ground for all of them. Times are nanoseconds.
 * The drivers:
 *
 *   time    for each round and work, a line with each place's mean time for one operation
 *   tail    takes steps from a line of input until the next, then prints each place's 99th
 *           percentile on one line and its longest step on another
 *   repeat  from a line of input, takes -n steps at the first place (0: until the next line),
 *           prints how many, and keeps what it holds until the end of input
 *
 * The last two print "ready" when the ground is laid.
 */
#include <err.h>
#include <grp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "core/rules/text.h"
#include "tests/bench/probe/work.h"

#define MAX_PLACES 16
#define MAX_WORKS 8

struct run {
    uint64_t user;    /* -u: the uid and gid to run as */
    uint64_t size;    /* -s: of each object, in bytes */
    uint64_t count;   /* -n: rounds, or steps */
    uint64_t slice;   /* -t: how long a place's turn lasts; it has at least one step */
    uint64_t pause;   /* -p: untimed sleep after each step */
    const char *name; /* -N: of the first place's object */
    const struct work *works[MAX_WORKS];
    size_t work_count;
    struct place places[MAX_PLACES];
    size_t place_count;
};

struct durations {
    uint64_t *values;
    size_t count;
    size_t capacity;
};

static uint64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000U + (uint64_t)time.tv_nsec;
}

static void record(struct durations *durations, uint64_t value)
{
    if (durations->count == durations->capacity) {
        durations->capacity = 2 * durations->capacity + 4096;
        durations->values = reallocarray(durations->values, durations->capacity, sizeof value);
        if (durations->values == NULL) {
            err(1, "cannot keep the timings");
        }
    }
    durations->values[durations->count++] = value;
}

/* One place's turn. Returns the mean time of an operation. `steps` may be NULL. */
static double take_turn(const struct run *run, const struct work *work, struct place *place,
                        struct durations *steps)
{
    uint64_t deadline = now() + run->slice;
    uint64_t spent = 0;
    uint64_t end;
    size_t operations = 0;
    do {
        uint64_t start = now();
        operations += work->step(place);
        end = now();
        spent += end - start;
        if (steps != NULL) {
            record(steps, end - start);
        }
        if (work->reset != NULL) {
            work->reset(place);
        }
        if (run->pause > 0) {
            usleep((useconds_t)(run->pause / 1000));
        }
    } while (end < deadline);
    return (double)spent / (double)operations;
}

static void print_line(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        printf("%.3f%c", values[i], i + 1 < count ? ' ' : '\n');
    }
}

/* Each round has an order of its own, so that no place always follows the same neighbour. */
static void shuffle(size_t *order, size_t count, unsigned short seed[3])
{
    for (size_t i = 0; i < count; i++) {
        size_t other = (size_t)nrand48(seed) % (i + 1);
        order[i] = order[other];
        order[other] = i;
    }
}

static void drive_time(struct run *run)
{
    unsigned short seed[3] = {(unsigned short)getpid()};
    for (uint64_t round = 0; round < run->count; round++) {
        for (size_t w = 0; w < run->work_count; w++) {
            size_t order[MAX_PLACES] = {0};
            double times[MAX_PLACES] = {0};
            shuffle(order, run->place_count, seed);
            for (size_t i = 0; i < run->place_count; i++) {
                times[order[i]] = take_turn(run, run->works[w], &run->places[order[i]], NULL);
            }
            print_line(times, run->place_count);
        }
    }
}

static void wait_for_start(void)
{
    char newline;
    puts("ready");
    if (read(STDIN_FILENO, &newline, 1) != 1) {
        errx(1, "was never told to start");
    }
}

static bool input_arrives(int timeout)
{
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, timeout) != 0;
}

static int compare_durations(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static void drive_tail(struct run *run)
{
    struct durations steps[MAX_PLACES] = {0};
    size_t count = run->place_count;
    wait_for_start();
    do {
        for (size_t i = 0; i < count; i++) {
            take_turn(run, run->works[0], &run->places[i], &steps[i]);
        }
    } while (!input_arrives(0));

    double percentiles[MAX_PLACES];
    double longest[MAX_PLACES];
    for (size_t i = 0; i < count; i++) {
        size_t rank = steps[i].count * 99 / 100;
        qsort(steps[i].values, steps[i].count, sizeof(uint64_t), compare_durations);
        percentiles[i] = (double)steps[i].values[rank];
        longest[i] = (double)steps[i].values[steps[i].count - 1];
        free(steps[i].values);
    }
    print_line(percentiles, count);
    print_line(longest, count);
}

static void drive_repeat(struct run *run)
{
    double steps = 0;
    run->slice = 0;
    wait_for_start();
    do {
        take_turn(run, run->works[0], &run->places[0], NULL);
        steps++;
    } while (run->count > 0 ? steps < (double)run->count : !input_arrives(0));
    print_line(&steps, 1);
    while (getchar() != EOF) {
    }
}

static const struct driver {
    const char *name;
    void (*drive)(struct run *run);
} drivers[] = {{"time", drive_time}, {"tail", drive_tail}, {"repeat", drive_repeat}};

static const struct driver *driver_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(drivers); i++) {
        if (strcmp(name, drivers[i].name) == 0) {
            return &drivers[i];
        }
    }
    errx(2, "no such driver: %s", name);
}

static uint64_t number(const char *text)
{
    uint64_t value;
    if (!text_to_number(text_of(text), INT64_MAX, &value)) {
        errx(2, "not a number: %s", text);
    }
    return value;
}

static void parse_options(struct run *run, int argc, char **argv)
{
    for (int option; (option = getopt(argc, argv, "+u:s:n:t:p:N:")) != -1;) {
        switch (option) {
        case 'u':
            run->user = number(optarg);
            break;
        case 's':
            run->size = number(optarg);
            break;
        case 'n':
            run->count = number(optarg);
            break;
        case 't':
            run->slice = number(optarg);
            break;
        case 'p':
            run->pause = number(optarg);
            break;
        case 'N':
            run->name = optarg;
            break;
        default:
            exit(2);
        }
    }
}

static void parse_works(struct run *run, char *list)
{
    while (list != NULL) {
        if (run->work_count == MAX_WORKS) {
            errx(2, "more than %d works", MAX_WORKS);
        }
        run->works[run->work_count++] = work_named(strsep(&list, ","));
    }
}

static void become(uid_t user)
{
    if (setgroups(0, NULL) != 0 || setgid(user) != 0 || setuid(user) != 0 ||
        prctl(PR_SET_DUMPABLE, 1) != 0) {
        err(1, "cannot become user %u", user);
    }
}

int main(int argc, char **argv)
{
    static struct run run = {.size = 65536, .count = 1};
    parse_options(&run, argc, argv);
    int words = argc - optind - 2;
    if (words < 3 || words % 3 != 0 || words > 3 * MAX_PLACES) {
        errx(2, "needs a driver, a work and 1 to %d places; tests/bench/run.sh runs it",
             MAX_PLACES);
    }
    const struct driver *driver = driver_named(argv[optind]);
    parse_works(&run, argv[optind + 1]);
    for (char **word = argv + optind + 2; *word != NULL; word += 3) {
        place_init(&run.places[run.place_count++], word[0], word[1], word[2], run.size);
    }
    if (run.name != NULL) {
        place_name(&run.places[0], run.name);
    }
    if (run.user != 0) {
        become((uid_t)run.user);
    }

    setvbuf(stdout, NULL, _IOLBF, 0);
    work_begin(run.works[0], run.places, run.place_count);
    driver->drive(&run);
    work_end(run.places, run.place_count);
    return 0;
}
