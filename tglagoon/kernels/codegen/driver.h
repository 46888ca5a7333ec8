/* Runs a routine many times without returning to Python. program.py writes the operations. */

enum { RUN_STAGE, LOAD, SEND, RECEIVE, CALL_BACK, TRANSFER };

typedef struct {
    int64_t count;
    const int64_t *addresses;
    double *values;
} buffer;

typedef struct {
    int (*start_all)(int, void *);
    int (*wait_all)(int, void *, void *);
    int64_t request_count;
    void *requests, *statuses;
    buffer received, sent;
    int64_t under_way;
} halo;

typedef struct {
    int64_t width; /* of the vectors */
    const int64_t *starts;
    const double *weights;
    const double *const *sources; /* one for each term */
    double *const *targets;       /* one for each sum */
} weighted_sums;

typedef struct {
    stage_function *function;
    const int32_t *nodes;
    int64_t layers, offsets_per_layer;
    int64_t idles_as_a_column; /* where one layer has nothing to do, none has */
    int64_t offsets[];         /* of its tables, for each layer in turn */
} stage;

typedef struct {
    int64_t kind;
    int64_t number; /* of a stage, a feed or a call */
    void *data;     /* a stage, a halo or weighted sums */
    int64_t first, end; /* batches, or sums */
} operation;

int lane_count(void) { return LANES; }

/* Subnormal numbers, which the tail of a tracer front is full of, are very slow on some x86 processors. */
static unsigned int flush_subnormals(void) {
#if defined(X86)
    const unsigned int mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);
    return mode;
#else
    return 0;
#endif
}

static void restore_mode(unsigned int mode) {
#if defined(X86)
    _mm_setcsr(mode);
#endif
}

/* All the layers of a few batches are done together, while what they share is in the cache. */
static void run_stage(const stage *loop, double *arena, int64_t first, int64_t end) {
    const int64_t together = loop->layers > 1 ? 4 * BLOCK : end - first;
    for (int64_t start = first; start < end; start += together) {
        const int64_t *offsets = loop->offsets, stop = start + together < end ? start + together : end;
        for (int64_t layer = 0; layer < loop->layers; layer++, offsets += loop->offsets_per_layer)
            if (!loop->function(arena, offsets, loop->nodes, start, stop) && loop->idles_as_a_column) break;
    }
}

static void unpack(const buffer *from, double *arena) {
    for (int64_t i = 0; i < from->count; i++) arena[from->addresses[i]] = from->values[i];
}

static void send_ghosts(halo *ghosts, const double *arena) {
    const buffer *out = &ghosts->sent;
    for (int64_t i = 0; i < out->count; i++) out->values[i] = arena[out->addresses[i]];
    ghosts->start_all(ghosts->request_count, ghosts->requests);
    ghosts->under_way = 1;
}

static void receive_ghosts(halo *ghosts, double *arena) {
    if (!ghosts->under_way) return;
    ghosts->wait_all(ghosts->request_count, ghosts->requests, ghosts->statuses);
    ghosts->under_way = 0;
    unpack(&ghosts->received, arena);
}

/* Components `from` to `from + count` of each sum. With a constant count, the totals stay in registers. */
INLINE void add_up(const weighted_sums sums, int64_t first, int64_t end, int64_t from, const int count) {
    typedef double eight __attribute__((vector_size(64), aligned(8)));
    typedef double four __attribute__((vector_size(32), aligned(8)));
    typedef double two __attribute__((vector_size(16), aligned(8)));
    for (int64_t vector = first; vector < end; vector++) {
        eight all = {0};
        four front = {0};
        two middle = {0};
        double last = 0;
        for (int64_t term = sums.starts[vector]; term < sums.starts[vector + 1]; term++) {
            const double *source = sums.sources[term] + from, weight = sums.weights[term];
            if (count & 8) all += weight * *(const eight *)source;
            if (count & 4) front += weight * *(const four *)source;
            if (count & 2) middle += weight * *(const two *)(source + (count & 4));
            if (count & 1) last += weight * source[count - 1];
        }
        double *target = sums.targets[vector] + from;
        if (count & 8) *(eight *)target = all;
        if (count & 4) *(four *)target = front;
        if (count & 2) *(two *)(target + (count & 4)) = middle;
        if (count & 1) target[count - 1] = last;
    }
}

static void transfer(const weighted_sums *sums, int64_t first, int64_t end) {
#define COMPONENTS(count) case count: add_up(*sums, first, end, from, count); break;
    for (int64_t from = 0; from < sums->width; from += 8)
        switch (sums->width - from < 8 ? sums->width - from : 8) {
            COMPONENTS(1) COMPONENTS(2) COMPONENTS(3) COMPONENTS(4) COMPONENTS(5) COMPONENTS(6) COMPONENTS(7) COMPONENTS(8)
        }
}

/* Each load moves its feed on by a row. A callback that returns 0 stops the run. */
void run(double *arena, const operation *routine, int64_t length, int64_t times, buffer *feeds,
         int (*call_back)(int64_t)) {
    const unsigned int mode = flush_subnormals();
    for (int64_t pass = 0; pass < times; pass++) {
        for (const operation *next = routine; next < routine + length; next++) {
            switch (next->kind) {
            case RUN_STAGE: run_stage(next->data, arena, next->first, next->end); break;
            case SEND: send_ghosts(next->data, arena); break;
            case RECEIVE: receive_ghosts(next->data, arena); break;
            case TRANSFER: transfer(next->data, next->first, next->end); break;
            case LOAD:
                unpack(&feeds[next->number], arena);
                feeds[next->number].values += feeds[next->number].count;
                break;
            case CALL_BACK:
                restore_mode(mode);
                if (!call_back(next->number)) return;
                flush_subnormals();
            }
        }
    }
    restore_mode(mode);
}
