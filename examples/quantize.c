/* The quantizer of docs/implementing.md in C99, for a folder that `ddopt kit` wrote.
 *
 *     cc -O2 quantize.c -o quantize -lm
 *     ./quantize KIT                  checks the test vectors
 *     ./quantize KIT BLOCKS [SEED]    then quantizes fresh blocks, and prints JSON
 *     ./quantize KIT BLOCKS SEED MESSAGE_BITS TOTAL_WHOLE TOTAL_FRACTION PRIOR_WHOLE PRIOR_FRACTION
 *
 * The last form runs with those word lengths. No whole bits means floating point.
 * It takes the kinds mse and table. Memory is never freed.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EACH(i, count) for (long i = 0; i < (long)(count); i++)
#define NEW(count, type) ((type *)need(calloc((count) + 1, sizeof(type)), "memory"))
#define SIGN(c, k) (1 - 2 * ((c) >> (k) & 1))

enum { NOTHING, REINFORCE, DECIMATE };
typedef struct { double *at; long count; } Table;
typedef struct { long first, count; double degree, cursor; } Run;
typedef struct { double entropy; long bit; } Ranked;

static const char *folder;
static char json[1 << 16];
static long n, K, M, bits, edges, group, run_count, *starts, *bit_of, symbol_of[256];
static int is_mse, *q, one;
static Table scrambling, dither, order, moduli, outcomes, probabilities, distortions;
static Run *runs;
static double *d, *p, *T, *A, *L, *m, *before;
static double total_step, total_limit, prior_step, prior_limit; /* 0 in floating point */

/* Reading the kit */

static void *need(void *thing, const char *name) {
    if (!thing) fprintf(stderr, "error: cannot get %s\n", name), exit(2);
    return thing;
}

static FILE *open_in_kit(const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return need(fopen(path, "r"), path);
}

static double parameter(const char *name) {
    char key[64];
    snprintf(key, sizeof key, "\"%s\":", name);
    return atof((char *)need(strstr(json, key), name) + strlen(key));
}

static Table numbers(const char *name) {
    FILE *file = open_in_kit(name);
    Table table = {NULL, 0};
    long room = 0;
    for (double value; fscanf(file, "%lf", &value) == 1; table.at[table.count++] = value)
        if (table.count == room)
            table.at = need(realloc(table.at, (room = 2 * room + 64) * sizeof value), "memory");
    fclose(file);
    need(table.at, name);
    return table;
}

static Table vector(const char *prefix, const char *name) {
    char path[128];
    snprintf(path, sizeof path, "vectors/%s%s.txt", prefix, name);
    return numbers(path);
}

static void read_kit(void) {
    FILE *file = open_in_kit("parameters.json");
    json[fread(json, 1, sizeof json - 1, file)] = 0;
    fclose(file);
    is_mse = strstr(json, "\"kind\": \"mse\"") != NULL;
    if (parameter("version") != 1 || !(is_mse || strstr(json, "\"kind\": \"table\"")))
        need(NULL, "a kit of version 1, and of kind mse or table");
    n = parameter("n"), K = parameter("symbol_bits"), M = 1 << K;
    bits = parameter("bits"), edges = parameter("edges"), group = parameter("group");
    Table alist = numbers("G.alist"), mapping = numbers("code/mapping.txt");
    if (alist.count < 4 + K * n + bits + edges) need(NULL, "the whole of G.alist");
    starts = NEW(K * n, long), bit_of = NEW(edges, long);
    EACH(c, K * n) starts[c + 1] = starts[c] + alist.at[4 + c];
    EACH(e, edges) bit_of[e] = alist.at[4 + K * n + bits + e] - 1;
    EACH(u, M) symbol_of[(long)mapping.at[u]] = u;
    scrambling = numbers("code/scrambling.txt"), dither = numbers("code/dither.txt");
    order = numbers("code/order.txt");
    if (!is_mse) {
        moduli = numbers("code/moduli.txt"), outcomes = numbers("code/outcomes.txt");
        probabilities = numbers("code/probabilities.txt");
        distortions = numbers("code/distortions.txt");
    }
    runs = NEW(n, Run);
    for (long place = 0; place < n; place += group) {
        long j = order.at[place], sum = 0;
        EACH(k, K) sum += starts[k * n + j + 1] - starts[k * n + j];
        double degree = fmax((double)sum / K, 2);
        if (!run_count || runs[run_count - 1].degree != degree)
            runs[run_count++] = (Run){place, 0, degree, 0};
        runs[run_count - 1].count++;
    }
    d = NEW(n * M, double), p = NEW(n * M, double), T = NEW(bits, double), A = NEW(bits, double);
    q = NEW(edges, int), m = NEW(K * bits, double), before = NEW(K * bits, double);
}

/* Numbers */

static uint64_t state;

static double uniform(void) { /* SplitMix64 */
    uint64_t z = state += 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u, z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return ((z ^ z >> 31) >> 11) / 9007199254740992.0;
}

static double clamp(double x, double low, double high) { return x < low ? low : x > high ? high : x; }
static double bias(double total) { return 1 - 2 / (1 + exp(total)); } /* tanh(total / 2) */
static double on_grid(double x, double step) { return step ? step * rint(x / step) : x; }
static double llr(double x) { return on_grid(2 * atanh(x), total_step); }

static void add(long i, double change) {
    T[i] += change;
    if (total_limit && !isinf(T[i])) T[i] = clamp(T[i], -total_limit, total_limit);
}

static void set_message_one(int value) {
    one = value, L = NEW(2 * one, double) + one;
    for (int message = 1 - one; message < one; message++) L[message] = llr((double)message / one);
}

/* The codeword rule, costs and priors */

static long symbol(const double *b, long j) {
    long label = 0;
    EACH(k, K) {
        long c = k * n + j, sum = scrambling.at[c];
        for (long e = starts[c]; e < starts[c + 1]; e++) sum += b[bit_of[e]];
        label |= (sum & 1) << k;
    }
    return symbol_of[label];
}

static double cost(double y, long j, long u) {
    if (is_mse) {
        double e = y - u - dither.at[j];
        return pow(e - M * rint(e / M), 2);
    }
    long i = 0, x = 0, weight = 1;
    while (i + 1 < outcomes.count && outcomes.at[i] != y) i++;
    for (long digit = moduli.count - 1; digit >= 0; weight *= moduli.at[digit--])
        x += (u / weight + (long)dither.at[j] / weight) % (long)moduli.at[digit] * weight;
    return distortions.at[i * M + x];
}

static void set_priors(const double *y) {
    double t = parameter("prior_t"), floor = parameter("prior_floor"), w[256];
    EACH(j, n) {
        double least = INFINITY, sum = 0;
        long a = 0;
        EACH(u, M) least = fmin(least, d[j * M + u] = cost(y[j], j, u));
        EACH(u, M) {
            double excess = on_grid(t * (d[j * M + u] - least), prior_step);
            sum += w[u] = exp(-(prior_limit ? fmin(excess, prior_limit) : excess));
        }
        EACH(k, K) a |= (long)scrambling.at[k * n + j] << k;
        EACH(c, M) p[j * M + c] = fmax(w[symbol_of[c ^ a]] / sum, floor);
    }
}

/* The sweep, and the steps on the bits */

static void update(long j, double beta) {
    double nu[8];
    long slot = 0;
    EACH(k, K) {
        nu[k] = 1;
        for (long e = starts[k * n + j]; e < starts[k * n + j + 1]; e++, slot++) {
            before[slot] = nu[k];
            nu[k] *= m[slot] = bias(T[bit_of[e]] - L[q[e]]);
            if (fabs(nu[k]) < 1e-100) nu[k] = 0; /* denormal numbers are slow */
        }
    }
    for (long k = K - 1; k >= 0; k--) {
        double difference = 0, sum = 0;
        EACH(c, M) {
            double W = p[j * M + c];
            EACH(l, K) if (l != k) W *= 1 + SIGN(c, l) * nu[l];
            difference += SIGN(c, k) * W, sum += W;
        }
        double lambda = difference / sum;
        double after = (one - 1) * (lambda + beta * nu[k]) / (1 + beta * nu[k] * lambda);
        for (long e = starts[k * n + j + 1] - 1; e >= starts[k * n + j]; e--) {
            int message = rint(after * before[--slot]);
            add(bit_of[e], L[message] - L[q[e]]);
            q[e] = message, after *= m[slot];
            if (fabs(after) < 1e-100) after = 0;
        }
    }
}

static double H(double total) {
    if (fabs(total) > 50) return 0;
    double odds = exp(-fabs(total));
    return log2(1 + odds) + fabs(total) * odds / (1 + odds) / log(2);
}

static double progress(void) {
    double sum = 0;
    EACH(i, bits) sum += H(T[i]);
    return 1 - sum / bits;
}

static void reinforce(double amount, double strongest) {
    double slope = 0;
    EACH(i, bits) slope += pow(bias(T[i]), 2) * (1 - pow(bias(T[i]), 4)) / (2 * log(2));
    double strength = fmin(amount * bits / slope, strongest);
    EACH(i, bits) add(i, llr(strength * bias(T[i]) / 2));
}

static void lean_bits(double strength) {
    double most = parameter("surest_leaning");
    EACH(i, bits) {
        double leaning = llr(clamp(strength * bias(T[i]), -most, most));
        add(i, leaning - A[i]), A[i] = leaning;
    }
}

static int by_entropy(const void *a, const void *b) {
    double x = ((const Ranked *)a)->entropy, y = ((const Ranked *)b)->entropy;
    return (x > y) - (x < y);
}

static double decimate(double amount) {
    static Ranked *ranked;
    double sum = 0;
    if (!ranked) ranked = NEW(bits, Ranked);
    EACH(i, bits) ranked[i] = (Ranked){H(T[i]), i};
    qsort(ranked, bits, sizeof *ranked, by_entropy);
    for (Ranked *next = ranked; next < ranked + bits && sum < amount * bits; next++)
        sum += next->entropy, T[next->bit] = T[next->bit] < 0 ? -INFINITY : INFINITY;
    return sum / bits;
}

/* Steering */

static double cap, step, lean, strongest, spread, beta;
static int started;

static double target_of(double P, double remaining) {
    double pace = parameter("pace"), ramp = parameter("ramp");
    double s = pow(1 - pow(clamp(1 - P, 0, 1), 1 / pace), 1 - ramp);
    s = 1 - (1 - s) * (1 - 1 / remaining);
    return 1 - pow(1 - pow(s, 1 / (1 - ramp)), pace);
}

static void begin(double leverage, double sweeps) {
    double least = parameter("least_leverage");
    double scale = parameter("reference_leverage") / fmax(leverage, least);
    cap = parameter("strongest_tilt") * scale;
    step = parameter("gain") * scale;
    step *= pow(fmin(bits / parameter("quiet_bits"), 1), parameter("noise_power"));
    lean = parameter("leaning") * fmax(1 - leverage / least, 0);
    strongest = clamp(parameter("reinforcing_sweeps") / sweeps, parameter("weakest_limit"), 1);
    spread = fmax(sqrt(2 * target_of(0, sweeps)), parameter("least_spread"));
    beta = 0, started = 0;
    EACH(r, run_count) runs[r].cursor = 0;
}

/* Lists the positions of the next sweep, and returns how many they are. */
static long thin(double P, double target, long *chosen) {
    double x = clamp((P + target) / 2, parameter("least_progress"), 1), largest = -INFINITY;
    double headroom = parameter("headroom"), thinning = parameter("thinning");
    long count = 0;
    EACH(r, run_count) largest = fmax(largest, log(runs[r].degree) + (runs[r].degree - 2) * log(x));
    for (Run *run = runs; run < runs + run_count; run++) {
        double below = log(run->degree) + (run->degree - 2) * log(x) - largest;
        long first = run->cursor;
        run->cursor += fmin(headroom * exp(thinning * below), 1) * run->count;
        long last = fmin(floor(run->cursor), first + run->count);
        for (long g = first; g < last; g++)
            EACH(i, group) chosen[count++] = order.at[run->first + g % run->count * group + i];
        if (last >= run->count) run->cursor -= run->count;
    }
    return count;
}

/* After a sweep from `last` to `P`: updates beta, and returns the step that follows. */
static int steer(double last, double target, double P) {
    int ending = last >= parameter("finish"), decimating = ending || beta >= cap;
    started |= last >= parameter("start");
    if (started && !ending) {
        double base = 4 * fmax(P * (1 - P), 0) + parameter("response_floor");
        beta = clamp(beta + step * (target - P) / pow(base, parameter("response_power")), 0, cap);
    }
    return P >= target ? NOTHING : decimating ? DECIMATE : started ? NOTHING : REINFORCE;
}

/* One attempt. It returns the total cost of the bits that it leaves in `b`. */
static double attempt(double *b, long *chosen) {
    double entropy = 0, P = 0, sum = 0;
    EACH(i, n * M) entropy -= p[i] * log2(p[i]);
    begin((double)edges / bits * entropy / n / K, parameter("sweeps"));
    double reach = fmin(spread * sqrt(3) / 2, parameter("strongest_start"));
    EACH(i, bits) T[i] = llr(reach * (2 * uniform() - 1)), A[i] = 0;
    EACH(e, edges) q[e] = 0;
    for (long remaining = parameter("sweeps"); remaining; remaining--) {
        double last = P, target = target_of(P, remaining);
        if (lean > 0) lean_bits(lean * beta);
        long count = thin(P, target, chosen);
        EACH(i, count) update(chosen[i], beta);
        int next = steer(last, target, P = progress());
        if (next == DECIMATE) P += decimate(target - P);
        if (next == REINFORCE) reinforce(target - P, strongest), P = progress();
        if ((1 - P) * bits < parameter("settled")) break;
    }
    EACH(i, bits) b[i] = T[i] < 0;
    EACH(j, n) sum += d[j * M + symbol(b, j)];
    return sum;
}

/* The test vectors */

static void expect(int holds, const char *prefix, const char *name) {
    if (!holds) fprintf(stderr, "error: the vector %s%s is not reproduced\n", prefix, name), exit(1);
}

static void expect_alike(const char *prefix, const char *name, int messages) {
    Table wanted = vector(prefix, name);
    double difference = 0, size = 0;
    expect(wanted.count == (messages ? edges : bits), prefix, name);
    EACH(i, wanted.count) {
        double theirs = messages ? wanted.at[i] / one : bias(wanted.at[i]);
        difference += fabs((messages ? (double)q[i] / one : bias(T[i])) - theirs);
        size += fabs(theirs);
    }
    expect(difference <= 1e-5 * wanted.count + 1e-3 * size, prefix, name);
}

static void check_vectors(long *chosen) {
    Table words = vector("", "codeword_bits"), symbols = vector("", "codeword_symbols");
    EACH(i, symbols.count)
        expect(symbol(words.at + i / n * bits, i % n) == symbols.at[i], "", "codeword_symbols");
    Table priors = vector("", "priors");
    set_priors(vector("", "source").at);
    EACH(i, n * M) expect(fabs(p[i] - priors.at[i]) <= 1e-3, "", "priors"), p[i] = priors.at[i];
    for (char name[] = "sweep1_"; name[5] <= '3'; name[5]++) {
        Table positions = vector(name, "symbols"), messages = vector(name, "messages_in");
        double tilt = vector(name, "beta").at[0];
        T = vector(name, "totals_in").at;
        EACH(e, edges) q[e] = messages.at[e];
        EACH(i, positions.count) update(positions.at[i], tilt);
        expect_alike(name, "totals_out", 0), expect_alike(name, "messages_out", 1);
    }
    T = vector("sweep2_", "totals_out").at;
    expect(fabs(progress() - vector("", "progress").at[0]) <= 2e-4, "", "progress");
    Table arguments = vector("", "reinforcement"), leanings = vector("", "leanings");
    reinforce(arguments.at[0], arguments.at[1]), expect_alike("", "reinforced", 0);
    EACH(i, leanings.count) lean_bits(leanings.at[i]);
    expect_alike("", "leaned", 0);
    Table start = vector("", "steering_start"), rows = vector("", "steering");
    begin(start.at[0], rows.count / 10);
    expect(fabs(spread - start.at[1]) <= 1e-9, "", "steering_start");
    for (double *row = rows.at; row < rows.at + rows.count; row += 10) {
        double target = target_of(row[1], row[0]), strength = lean * beta, sum = 0;
        long count = thin(row[1], target, chosen);
        EACH(i, count) sum += chosen[i];
        int next = steer(row[1], target, row[2]);
        double found[] = {target, strength, count, sum, beta, next, strongest * (next == REINFORCE)};
        EACH(i, 7) expect(fabs(found[i] - row[3 + i]) <= 1e-9, "", "steering");
    }
}

static double sample(void) {
    double share = uniform();
    long i = 0;
    if (is_mse) return M * share;
    while (i + 1 < outcomes.count && (share -= probabilities.at[i]) >= 0) i++;
    return outcomes.at[i];
}

int main(int count, char **words) {
    if (count < 2 || (count > 4 && count != 9) || (count > 2 && atol(words[2]) < 1))
        need(NULL, "the arguments KIT [BLOCKS [SEED [five word lengths]]]");
    folder = words[1];
    read_kit();
    set_message_one(parameter("message_one"));
    long *chosen = NEW(n, long), blocks = count > 2 ? atol(words[2]) : 0;
    check_vectors(chosen);
    if (!blocks) return puts("Every test vector is reproduced.") < 0;
    if (count == 9) {
        int length[5];
        EACH(i, 5) length[i] = atoi(words[4 + i]);
        EACH(i, 5) if (length[i] < (i ? 0 : 2) || length[i] > 24) need(NULL, "word lengths up to 24");
        if (length[1]) total_step = ldexp(1, -length[2]), total_limit = (1 << length[1]) - total_step;
        if (length[3]) prior_step = ldexp(1, -length[4]), prior_limit = (1 << length[3]) - prior_step;
        set_message_one(1 << (length[0] - 1));
    }
    double *y = NEW(n, double), *b = NEW(bits, double), mean = 0;
    printf("{\"block_distortions\": [");
    EACH(block, blocks) {
        double least = INFINITY;
        state = (count > 3 ? strtoull(words[3], NULL, 10) << 32 : 0) + block;
        EACH(j, n) y[j] = sample();
        set_priors(y);
        EACH(tried, parameter("attempts")) least = fmin(least, attempt(b, chosen));
        printf("%s%.9g", block ? ", " : "", least / n), mean += least / n / blocks;
    }
    printf("], \"distortion\": %.9g}\n", mean);
    return 0;
}
