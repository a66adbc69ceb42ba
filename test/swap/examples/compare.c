/* Compares the numbers that a stock and a swapped program print:
 *
 *   compare STOCK SWAPPED PATTERN COLUMNS values|errors UNITS RTOL ATOL...
 *
 * Each match of the extended regular expression, or its first group if it has one, is a row, whose
 * first COLUMNS numbers count. The last ATOL serves all remaining columns. `values` may differ by
 * UNITS times (RTOL |stock| + ATOL), and by the last digit printed. `errors` are distances from the
 * true solution, of size about 1, and may exceed stock's by UNITS times (RTOL + ATOL). */
#include <ctype.h>
#include <math.h>
#include <regex.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NUMBERS = 20000, LONGEST_TEXT = 1 << 21, FIRST_ATOL = 8 };

typedef struct {
  double value, last_digit;
  int column;
} number;

typedef struct {
  int count;
  number entry[MOST_NUMBERS];
} numbers;

/* The worth of the last digit of a word such as 1.25e-03, or 0 for a whole number. */
static double last_digit(const char* word, const char* end) {
  const char* const point = memchr(word, '.', (size_t)(end - word));
  if (!point) return 0;
  const size_t decimals = strspn(point + 1, "0123456789");
  const char* const after = point + 1 + decimals;
  return pow(10, (after < end ? (double)strtol(after + 1, NULL, 10) : 0) - (double)decimals);
}

static void read_row(const char* word, const char* row_end, int columns, numbers* out) {
  for (int column = 0; column < columns && out->count < MOST_NUMBERS;) {
    word += strspn(word, " \t\n");
    if (word >= row_end) return;
    char* end = NULL;
    const double value = strtod(word, &end);
    if (end > word && (!*end || isspace((unsigned char)*end)))
      out->entry[out->count++] = (number){value, last_digit(word, end), column++};
    word += strcspn(word, " \t\n");
  }
}

static bool read_numbers(const char* path, const regex_t* pattern, int columns, numbers* out) {
  static char text[LONGEST_TEXT];
  FILE* const file = fopen(path, "r");
  if (!file) return false;
  text[fread(text, 1, sizeof text - 1, file)] = '\0';
  const bool whole = feof(file);
  fclose(file);
  regmatch_t match[2];
  for (const char* at = text; !regexec(pattern, at, 2, match, 0);) {
    const regmatch_t row = match[match[1].rm_so >= 0];
    read_row(at + row.rm_so, at + row.rm_eo, columns, out);
    at += match[0].rm_eo;
    at += strcspn(at, "\n");
    if (*at) at++;
    if (!*at) break;
  }
  return whole && out->count < MOST_NUMBERS;
}

/* How far the swapped number is off, in units of the tolerance. */
static double units_off(number stock, number swapped, bool errors, double rtol, double atol) {
  const double gap =
      errors ? fabs(swapped.value) - fabs(stock.value) : fabs(swapped.value - stock.value);
  const double excess = gap - 1.001 * fmin(stock.last_digit, swapped.last_digit);
  if (!isfinite(excess)) return INFINITY;
  return excess <= 0 ? 0 : excess / (rtol * (errors ? 1 : fabs(stock.value)) + atol);
}

static int judge(const numbers* stock, const numbers* swapped, int argc, char** argv) {
  const bool errors = strcmp(argv[5], "errors") == 0;
  const double allowed = strtod(argv[6], NULL), rtol = strtod(argv[7], NULL);
  double worst = 0;
  int place = 0;
  for (int i = 0; i < stock->count; i++) {
    const int index = FIRST_ATOL + stock->entry[i].column;
    const double atol = strtod(argv[index < argc ? index : argc - 1], NULL);
    const double off = units_off(stock->entry[i], swapped->entry[i], errors, rtol, atol);
    if (off > worst) worst = off, place = i;
  }
  printf("%d numbers, worst %.2g of %g units: %.9g stock, %.9g swapped\n", stock->count, worst,
         allowed, stock->entry[place].value, swapped->entry[place].value);
  return worst > allowed;
}

int main(int argc, char** argv) {
  static numbers stock, swapped;
  regex_t pattern;
  if (argc <= FIRST_ATOL || regcomp(&pattern, argv[3], REG_EXTENDED | REG_NEWLINE)) {
    puts("too few arguments, or a bad pattern");
    return 2;
  }
  const int columns = (int)strtol(argv[4], NULL, 10);
  const bool read = read_numbers(argv[1], &pattern, columns, &stock) &&
                    read_numbers(argv[2], &pattern, columns, &swapped);
  regfree(&pattern);
  if (read && stock.count && stock.count == swapped.count)
    return judge(&stock, &swapped, argc, argv);
  printf("stock printed %d numbers, and swapped %d\n", stock.count, swapped.count);
  return 1;
}
