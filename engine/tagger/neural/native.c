/* `network.weigh` for inference alone, in the vector types of GCC and Clang.
 *
 * `plain_chances` in inference.py agrees to two decimal places, as a test checks. This file
 * saves time in three ways. The large matrices are multiplied in 16-bit integers. A word's few
 * traits are looked up, where NumPy multiplies by all of them. And the second half of the network
 * runs only around the words that the draft leaves in doubt.
 *
 * No sum runs across windows, so a window's result does not depend on what comes with it.
 */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>
#define VECTORISED static __attribute__((target("avx2,fma")))
#define IS_SUPPORTED (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define CAN_BE_WIDE __builtin_cpu_supports("avx512vnni")
#else
/* Elsewhere the file only has to compile. Without AVX2 it proved slower than NumPy. */
#define VECTORISED static
#define IS_SUPPORTED 0
#define CAN_BE_WIDE 0
#endif

/* The network's sizes, as the Python modules and scripts/tagger_fitting.py have them. */
enum { WINDOW = 64, FEATURES = 10, TRAITS = 14, WIDTH = 128, HEADS = 6, HEAD = 16, VOTED = 24 };
enum { INNER = HEADS * HEAD, KEYS = INNER, VALUES = 2 * INNER, BARRIERS = 3 * INNER };
enum { MOST_TRAITS = 512 };
/* A product is worked out for TILE words and PANEL columns at once, which fills the registers. */
enum { LANES = 8, TILE = 6, PANEL = 2 * LANES };
/* The words of a block stay in the processor's cache. */
enum { BLOCK = 160 };
/* A normalised 1 as an integer. With columns no longer than 2^15, no sum reaches 2^31. */
enum { ONE = 2048 };

typedef float floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t ints __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t pair __attribute__((aligned(2), may_alias));
#define AT(array, n) (*(floats *)((array) + (n)))

/* native_tables.py writes these four types, and says what they hold. */
#define MATRIX(name, rows, columns) int32_t name[(columns) / PANEL][2 + (rows) / 2][PANEL]
typedef struct {
    MATRIX(mix, 3 * WIDTH, 2 * INNER);
    MATRIX(mixed, INNER, WIDTH);
} Convolution;
typedef struct {
    MATRIX(ask, WIDTH, INNER);
    MATRIX(answer, WIDTH, 2 * INNER + PANEL);
    MATRIX(heard, INNER, WIDTH);
    float distance[HEADS][2 * WINDOW];
} Attention;
typedef struct {
    float read[WIDTH], reread[WIDTH], draft[WIDTH], final[WIDTH + VOTED], prior, unused[LANES - 1];
} Trait;
typedef struct {
    Convolution convolution[3];
    Attention attention[2];
    float unread[WIDTH], agree[HEADS][VOTED];
    Trait traits[];
} Network;

typedef struct {
    float state[WIDTH], product[BARRIERS + PANEL], drafted[VOTED], votes[VOTED], size;
    const uint32_t *features, *traits;
    float *scores, *chances; /* Of each candidate, and lastly of none. */
    Py_ssize_t candidates;
    int in_doubt, asks, distinct;
    uint16_t distinct_traits[MOST_TRAITS];
} Word;
typedef struct {
    int count, at[BLOCK];
} Places;
/* An empty place stands before and after each window, and its levels are zeros. */
typedef struct {
    int16_t levels[BLOCK][WIDTH];
    Word words[BLOCK];
    int windows, gaps[BLOCK], wide;
} Block;
#define EACH(n, places) \
    for (int k = 0, n; k < (places)->count && (n = (places)->at[k], 1); k++)

VECTORISED inline floats choose(ints mask, floats yes, floats no) {
    return (floats)((mask & (ints)yes) | (~mask & (ints)no));
}

VECTORISED inline float total(floats x) {
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

VECTORISED inline float dot(const float *one, const float *other, int size) {
    floats sums[2] = {0};
#pragma GCC unroll 20
    for (int n = 0; n < size; n += LANES) sums[n / LANES % 2] += AT(one, n) * AT(other, n);
    return total(sums[0] + sums[1]);
}

VECTORISED inline void add(float *restrict sum, float times, const float *term, int size) {
#pragma GCC unroll 16
    for (int n = 0; n < size; n += LANES) AT(sum, n) += times * AT(term, n);
}

/* Adding this to a small number leaves the nearest integer in the low bits. */
static const float ROUNDER = 0x1.8p23f;

/* Of numbers clipped to the range from -60 to 40. */
VECTORISED inline floats exponential(floats x) {
    x = choose(x > 40, (floats){0} + 40, choose(x < -60, (floats){0} - 60, x));
    floats power = x * 1.44269504f + ROUNDER, rest = x - (power - ROUNDER) * 0.69314718f;
    floats series = ((rest / 5 + 1) * rest * (1.f / 24) + 1.f / 6) * rest + 0.5f;
    return (floats)((ints)((series * rest + 1) * rest + 1) + ((ints)power << 23));
}

VECTORISED inline float size_of(const float *values, int count) {
    return sqrtf(dot(values, values, count) / count + 1e-5f);
}

/* Normalise the values into integers, and return what they were divided by. */
VECTORISED inline float quantise(const float *values, int count, int16_t *restrict levels) {
    float size = size_of(values, count), scale = ONE / size;
    for (int n = 0; n < count; n++) {
        union { float real; int32_t bits; } rounded = {values[n] * scale + ROUNDER};
        levels[n] = (int16_t)rounded.bits;
    }
    return size;
}

/* Multiply each input by a panel. A lane has a column's weights in two rows, as 16-bit halves.
 * The sums are exact, so both ways give the same. */
#ifdef __x86_64__
VECTORISED inline void sum_tile(const pair *inputs[TILE], const ints *weights, int pairs,
                                ints sums[TILE][2]) {
    memset(sums, 0, sizeof(ints[TILE][2]));
    for (Py_ssize_t n = 0; n < pairs; n++)
        for (int r = 0; r < TILE; r++)
            for (int c = 0; c < 2; c++)
                sums[r][c] += (ints)_mm256_madd_epi16((__m256i)weights[2 * n + c],
                                                      _mm256_set1_epi32(inputs[r][n]));
}

static __attribute__((target("avx512f,avx512vnni"))) void sum_wide_tile(
    const pair *inputs[TILE], const ints *weights, int pairs, ints sums[TILE][2]) {
    /* Twelve sums at once keep the multipliers busy. */
    __v16si halves[TILE][2] = {0};
    for (Py_ssize_t n = 0; n < pairs; n += 2)
        for (int r = 0; r < TILE; r++)
            for (int h = 0; h < 2; h++)
                halves[r][h] = (__v16si)_mm512_dpwssd_epi32(
                    (__m512i)halves[r][h], _mm512_loadu_si512(weights + 2 * (n + h)),
                    _mm512_set1_epi32(inputs[r][n + h]));
    for (int r = 0; r < TILE; r++)
        _mm512_storeu_si512(sums[r], (__m512i)(halves[r][0] + halves[r][1]));
}
#else
#define sum_tile(...) ((void)0)
#define sum_wide_tile(...) ((void)0)
#endif

/* Multiply the levels that begin `back` places before each word, into its product at `first`. */
#define MULTIPLY(block, places, back, matrix, first) \
    multiply(block, places, back, **(matrix), Py_ARRAY_LENGTH(matrix), \
             Py_ARRAY_LENGTH(*(matrix)) - 2, first)
VECTORISED void multiply(Block *block, const Places *places, int back, const int32_t *matrix,
                         int panels, int pairs, int first) {
    for (int panel = 0; panel < panels; panel++, matrix += (2 + pairs) * PANEL) {
        const floats *units = (const floats *)matrix, *biases = units + 2;
        const ints *weights = (const ints *)matrix + 4;
        for (int k = 0; k < places->count; k += TILE) {
            int at[TILE];
            const pair *inputs[TILE];
            ints sums[TILE][2];
            for (int r = 0; r < TILE; r++) {
                at[r] = places->at[Py_MIN(k + r, places->count - 1)];
                inputs[r] = (const pair *)(block->levels + at[r] - back);
            }
            if (block->wide) sum_wide_tile(inputs, weights, pairs, sums);
            else sum_tile(inputs, weights, pairs, sums);
            for (int r = 0; r < TILE; r++)
                for (int c = 0; c < 2; c++)
                    AT(block->words[at[r]].product, first + panel * PANEL + c * LANES) =
                        __builtin_convertvector(sums[r][c], floats) * units[c] / ONE + biases[c];
        }
    }
}

VECTORISED void quantise_states(Block *block, const Places *places) {
    EACH(n, places) quantise(block->words[n].state, WIDTH, block->levels[n]);
}

/* Multiply the beginning of each word's product by a matrix, and add that to its state. */
VECTORISED void project(Block *block, const Places *places, const MATRIX(matrix, INNER, WIDTH)) {
    Word *words = block->words;
    EACH(n, places) words[n].size = quantise(words[n].product, INNER, block->levels[n]);
    multiply(block, places, 0, **matrix, WIDTH / PANEL, INNER / 2, 0);
    EACH(n, places) add(words[n].state, words[n].size, words[n].product, WIDTH);
}

/* `near` has the `wanted` words and their neighbours. */
VECTORISED void convolve(Block *block, const Convolution *layer, const Places *near,
                         const Places *wanted) {
    quantise_states(block, near);
    MULTIPLY(block, wanted, 1, layer->mix, 0);
    EACH(n, wanted) {
        float *mixed = block->words[n].product;
        for (int c = 0; c < INNER; c += LANES)
            AT(mixed, c) = choose(AT(mixed, c) > 0, AT(mixed, c), (floats){0}) * AT(mixed, INNER + c);
    }
    project(block, wanted, layer->mixed);
}

/* Put what one head hears in the place of its queries, and count its votes. */
VECTORISED void listen(Word *words, int length, int head, const float *distance, const float *agree) {
    float keys[HEAD][WINDOW], passed[WINDOW], barriers = 0;
    int padded = (length + LANES - 1) / LANES * LANES, own = head * HEAD;
    for (int c = 0; c < HEAD; c++) AT(keys[c], padded - LANES) = (floats){0};
    AT(passed, padded - LANES) = (floats){0};
    for (int j = 0; j < length; j++) {
        for (int c = 0; c < HEAD; c++) keys[c][j] = words[j].product[KEYS + own + c];
        float barrier = words[j].product[BARRIERS + head] - 3;
        passed[j] = barriers += barrier > 20 ? barrier : logf(1 + expf(barrier));
    }
    for (int i = 0; i < length; i++) {
        if (!words[i].asks) continue;
        float *query = words[i].product + own, attention[WINDOW], sum = 1e-15f;
        for (int j = 0; j < length; j += LANES) {
            floats between = AT(passed, j) - passed[i];
            floats scores[2] = {AT(distance, WINDOW + j - i), choose(between < 0, between, -between)};
            for (int c = 0; c < HEAD; c++) scores[c % 2] += query[c] * AT(keys[c], j);
            AT(attention, j) = exponential(scores[0] + scores[1]);
        }
        float heard[HEAD] = {0}, votes[VOTED] = {0};
        for (int j = 0; j < length; j++) {
            sum += attention[j];
            add(heard, attention[j], words[j].product + VALUES + own, HEAD);
        }
        for (int c = 0; c < HEAD; c++) query[c] = heard[c] * (1 / sum);
        if (!words[i].in_doubt) continue;
        for (int j = 0; j < length; j++) add(votes, attention[j], words[j].drafted, VOTED);
        for (int c = 0; c < VOTED; c++) words[i].votes[c] += votes[c] * (1 / sum) * agree[c];
    }
}

/* `heard` has all the words of the windows in which some word asks. */
VECTORISED void attend(Block *block, const Network *network, int number, const Places *heard,
                       const Places *asking) {
    const Attention *layer = network->attention + number;
    quantise_states(block, heard);
    MULTIPLY(block, asking, 0, layer->ask, 0);
    MULTIPLY(block, heard, 0, layer->answer, KEYS);
    for (int w = 0, k = 0; k < heard->count; w++) {
        int start = block->gaps[w] + 1, length = block->gaps[w + 1] - start;
        if (heard->at[k] != start) continue;
        k += length;
        for (int head = 0; head < HEADS; head++)
            listen(block->words + start, length, head, layer->distance[head], network->agree[head]);
    }
    project(block, asking, layer->heard);
}

VECTORISED void find_chances(Word *word, float sharpness) {
    float most = word->scores[0], sum = 0;
    for (Py_ssize_t c = 1; c < word->candidates; c++) most = Py_MAX(most, word->scores[c]);
    for (Py_ssize_t c = 0; c < word->candidates; c++)
        sum += word->chances[c] = expf((word->scores[c] - most) * sharpness);
    for (Py_ssize_t c = 0; c < word->candidates; c++) word->chances[c] /= sum;
}

typedef enum { PRIOR, DRAFT, FINAL } Verdict;

VECTORISED inline void score(Word *word, const Network *network, Verdict verdict) {
    float scores[MOST_TRAITS], scale = verdict == PRIOR ? 0 : 1 / size_of(word->state, WIDTH);
    for (int n = 0; n < word->distinct; n++) {
        const Trait *trait = network->traits + word->distinct_traits[n];
        float score = trait->prior;
        if (verdict != PRIOR)
            score += scale * dot(word->state, verdict == DRAFT ? trait->draft : trait->final, WIDTH);
        if (verdict == FINAL) score += dot(word->votes, trait->final + WIDTH, VOTED);
        scores[word->distinct_traits[n]] = score;
    }
    for (Py_ssize_t c = 0; c < word->candidates; c++) {
        float sum = 0;
        for (int t = 0; t < TRAITS; t++) sum += scores[word->traits[c * TRAITS + t]];
        word->scores[c] = sum;
    }
}

/* Add to a word's state what a verdict expects of its traits. */
VECTORISED inline void read_verdict(Word *word, const Network *network, Verdict verdict) {
    float expected[MOST_TRAITS], state[WIDTH];
    for (int n = 0; n < word->distinct; n++) expected[word->distinct_traits[n]] = 0;
    for (Py_ssize_t c = 0; c < word->candidates; c++)
        for (int t = 0; t < TRAITS; t++) expected[word->traits[c * TRAITS + t]] += word->chances[c];
    memcpy(state, word->state, sizeof state);
    memset(word->drafted, 0, sizeof word->drafted);
    for (int n = 0; n < word->distinct; n++) {
        int t = word->distinct_traits[n];
        /* `unread` has what every trait adds by the 1e-6 alone. */
        float weight = verdict == PRIOR ? sqrtf(expected[t] + 1e-6f) - 1e-3f : expected[t];
        add(state, weight, verdict == PRIOR ? network->traits[t].read : network->traits[t].reread, WIDTH);
        if (1 <= t && t <= VOTED) word->drafted[t - 1] = expected[t];
    }
    memcpy(word->state, state, sizeof state);
}

static int is_in_doubt(const Word *word, float sure) {
    float most = 0, sum = 0;
    for (Py_ssize_t c = 0; c < word->candidates - 1; c++) {
        most = Py_MAX(most, word->chances[c]);
        sum += word->chances[c];
    }
    return most < sure * sum;
}

VECTORISED void weigh(Block *block, const Network *network, const float *vectors, float sure,
                      float sharpness) {
    Word *words = block->words;
    Places all = {0}, heard = {0}, near = {0}, doubted = {0};
    for (int w = 0; w <= block->windows; w++) {
        int gap = block->gaps[w];
        memset(block->levels[gap], 0, sizeof *block->levels);
        words[gap].in_doubt = 0;
        for (int n = w ? block->gaps[w - 1] + 1 : gap; n < gap; n++) all.at[all.count++] = n;
    }
    EACH(n, &all) {
        Word *word = words + n;
        memcpy(word->state, network->unread, sizeof word->state);
        for (int f = 0; f < FEATURES; f++)
            add(word->state, 1, vectors + (size_t)word->features[f] * WIDTH, WIDTH);
        score(word, network, PRIOR);
        find_chances(word, 1);
        read_verdict(word, network, PRIOR);
        word->asks = 1, word->in_doubt = 0;
    }
    convolve(block, network->convolution, &all, &all);
    attend(block, network, 0, &all, &all);
    convolve(block, network->convolution + 1, &all, &all);
    EACH(n, &all) {
        score(words + n, network, DRAFT);
        find_chances(words + n, 1);
        if ((words[n].in_doubt = is_in_doubt(words + n, sure))) doubted.at[doubted.count++] = n;
    }
    for (int w = 0; w < block->windows; w++) {
        int start = block->gaps[w] + 1, stop = block->gaps[w + 1], before = near.count;
        for (int n = start; n < stop; n++) {
            words[n].asks = words[n - 1].in_doubt || words[n].in_doubt || words[n + 1].in_doubt;
            if (words[n].asks) near.at[near.count++] = n;
        }
        for (int n = start; n < stop && near.count > before; n++) heard.at[heard.count++] = n;
    }
    EACH(n, &heard) read_verdict(words + n, network, DRAFT);
    EACH(n, &doubted) memset(words[n].votes, 0, sizeof words[n].votes);
    attend(block, network, 1, &heard, &near);
    convolve(block, network->convolution + 2, &near, &doubted);
    EACH(n, &doubted) score(words + n, network, FINAL);
    EACH(n, &all) find_chances(words + n, sharpness);
}

/* The rest passes values from Python and back, and checks every size and index. */

static int refuse(const char *cause) {
    PyErr_SetString(PyExc_ValueError, cause);
    return 0;
}

/* Point a word at the numbers of a `WordFeatures`, which must outlive it. */
static int take_word(Word *word, PyObject *given, size_t features, size_t traits) {
    char *own, *others, seen[MOST_TRAITS] = {0};
    Py_ssize_t size, others_size;
    if (!PyTuple_Check(given) || PyTuple_GET_SIZE(given) < 2 ||
        PyBytes_AsStringAndSize(PyTuple_GET_ITEM(given, 0), &own, &size) ||
        PyBytes_AsStringAndSize(PyTuple_GET_ITEM(given, 1), &others, &others_size) ||
        size != 4 * FEATURES || !others_size || others_size % (4 * TRAITS))
        return refuse("a word must have its features, and the traits of some candidates");
    word->features = (uint32_t *)own, word->traits = (uint32_t *)others;
    word->candidates = others_size / (4 * TRAITS);
    for (int f = 0; f < FEATURES; f++)
        if (word->features[f] >= features) return refuse("the model lacks a feature");
    int distinct = 0;
    for (Py_ssize_t n = 0; n < others_size / 4; n++) {
        uint32_t trait = word->traits[n];
        if (trait >= traits) return refuse("the model lacks a trait");
        word->distinct_traits[distinct] = trait;
        distinct += !seen[trait];
        seen[trait] = 1;
    }
    word->distinct = distinct;
    return 1;
}

/* Append the bytes of each window's chances, which lie side by side. */
static int give_chances(const Block *block, PyObject *results) {
    for (int w = 0; w < block->windows; w++) {
        const float *start = block->words[block->gaps[w] + 1].chances;
        const float *stop = block->words[block->gaps[w + 1]].chances;
        PyObject *window = PyBytes_FromStringAndSize((char *)start, (stop - start) * sizeof *start);
        int failed = !window || PyList_Append(results, window);
        Py_XDECREF(window);
        if (failed) return 0;
    }
    return 1;
}

static int weigh_all(Block *block, PyObject *windows, const Py_buffer *network,
                     const Py_buffer *vectors, float sure, float sharpness, PyObject *results) {
    size_t features = vectors->len / sizeof(float[WIDTH]), rest = network->len - sizeof(Network);
    size_t traits = rest / sizeof(Trait);
    if (!IS_SUPPORTED) return refuse("this processor lacks AVX2");
    if (rest % sizeof(Trait) || traits >= MOST_TRAITS) return refuse("the model has other sizes");
    for (Py_ssize_t next = 0, count = PyTuple_GET_SIZE(windows); next < count;) {
        Py_ssize_t candidates = 0;
        int gap = block->gaps[0] = block->windows = 0;
        for (; next < count; next++) {
            PyObject *window = PyTuple_GET_ITEM(windows, next);
            Py_ssize_t length = PyTuple_Check(window) ? PyTuple_GET_SIZE(window) : 0;
            if (!length || length > WINDOW) return refuse("a window must be a short tuple of words");
            if (gap + length + 1 >= BLOCK) break;
            for (int n = 0; n < length; n++) {
                Word *word = block->words + ++gap;
                if (!take_word(word, PyTuple_GET_ITEM(window, n), features, traits)) return 0;
                candidates += word->candidates;
            }
            block->words[++gap].candidates = 0;
            block->gaps[++block->windows] = gap;
        }
        float *room = PyMem_New(float, 2 * candidates), *free = room;
        if (!room) return !!PyErr_NoMemory();
        for (Word *word = block->words + 1; word <= block->words + gap; word++) {
            word->scores = free, word->chances = free + candidates;
            free += word->candidates;
        }
        weigh(block, network->buf, vectors->buf, sure, sharpness);
        int given = give_chances(block, results);
        PyMem_Free(room);
        if (!given || PyErr_CheckSignals()) return 0;
    }
    return 1;
}

static PyObject *chances(PyObject *module, PyObject *arguments) {
    Py_buffer network, vectors;
    PyObject *windows;
    float sure, sharpness;
    int wide;
    if (!PyArg_ParseTuple(arguments, "y*y*ffpO!", &network, &vectors, &sure, &sharpness, &wide,
                          &PyTuple_Type, &windows))
        return NULL;
    Block *block = PyMem_New(Block, 1);
    PyObject *results = block ? PyList_New(0) : PyErr_NoMemory();
    if (block) block->wide = wide && CAN_BE_WIDE;
    if (results && !weigh_all(block, windows, &network, &vectors, sure, sharpness, results))
        Py_CLEAR(results);
    PyMem_Free(block);
    PyBuffer_Release(&network);
    PyBuffer_Release(&vectors);
    return results;
}

static PyObject *is_supported(PyObject *module, PyObject *nothing) {
    return PyBool_FromLong(IS_SUPPORTED);
}

static PyMethodDef FUNCTIONS[] = {
    {"chances", chances, METH_VARARGS}, {"is_supported", is_supported, METH_NOARGS}, {NULL}};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, "native", NULL, 0, FUNCTIONS};

PyMODINIT_FUNC PyInit_native(void) { return PyModuleDef_Init(&MODULE); }
