#include "options.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "Runs the Gray-Scott experiment of Narayanamurthi and Sandu at fixed steps. Prints errors,\n"
    "observed orders and times, and writes a CSV file and plots.\n\n"
    "  --grid N                 points along one side [300]\n"
    "  --spacing 1/n|1          in the Laplacian: the unit square, or spacing 1 [1/n]\n"
    "  --splits LIST            some of these, with commas [all]\n"
    "                             full      unpartitioned, with the full Jacobian\n"
    "                             block     unpartitioned, with each species' block of it\n"
    "                             species   components a and b\n"
    "                             space     components y < 1/2 and the rest\n"
    "                             physics   diffusion plus reaction\n"
    "                             explicit  diffusion plus explicit reaction\n"
    "  --orders LIST            some of 1,2,3,4 [2,3,4]\n"
    "  --levels K               2, 4, ..., 2^K steps, for K up to 10 [6]\n"
    "  --reference cvode|pexprk the integrator of the reference; pexprk is far quicker, but is\n"
    "                           not independent of the methods under test [cvode]\n"
    "  --reference-tolerance X  [1e-11; with spacing 1, 1e-15]\n"
    "  --phi-tolerance X        RMS error of one phi product [1e-10; with spacing 1, rounding]\n"
    "  --output FOLDER          also keeps the reference for later runs [paper-results]\n"
    "  --resume                 keep the runs that the CSV file already holds\n"
    "  --help\n";

static bool read_count(const char* text, long least, long most, long* count) {
  char* end;
  *count = strtol(text, &end, 10);
  return !*end && *count >= least && *count <= most;
}

static bool read_tolerance(const char* text, double* tolerance) {
  char* end;
  *tolerance = strtod(text, &end);
  return !*end && *tolerance > 0 && *tolerance < 1;
}

static bool read_either(const char* text, const char* no, const char* yes, bool* choice) {
  *choice = !strcmp(text, yes);
  return *choice || !strcmp(text, no);
}

static bool read_list(const char* text, const char* const* names, int count, bool* chosen) {
  memset(chosen, 0, (size_t)count * sizeof *chosen);
  do {
    const size_t length = strcspn(text, ",");
    int i = 0;
    while (i < count && (strlen(names[i]) != length || strncmp(text, names[i], length) != 0)) i++;
    if (i == count) return false;
    chosen[i] = true;
    text += length;
  } while (*text++);
  return true;
}

static bool read_option(int key, const char* text, options* o) {
  static const char* const orders[MOST_ORDER] = {"1", "2", "3", "4"};
  switch (key) {
  case 'g': return read_count(text, 3, 10000, &o->grid);
  case 'x': return read_either(text, "1/n", "1", &o->unit_spacing);
  case 's': return read_list(text, split_names, SPLITS, o->splits);
  case 'o': return read_list(text, orders, MOST_ORDER, o->orders + 1);
  case 'l': return read_count(text, 1, MOST_LEVELS, &o->levels);
  case 'r': return read_either(text, "cvode", "pexprk", &o->own_reference);
  case 't': return read_tolerance(text, &o->reference_tolerance);
  case 'p': return read_tolerance(text, &o->phi_tolerance);
  case 'f': o->folder = text; return true;
  default: o->resume = true; return true;
  }
}

static options_outcome refuse(const char* what, const char* name) {
  if (what) fprintf(stderr, "%s%s\n", what, name);
  fprintf(stderr, "Try --help.\n");
  return OPTIONS_BAD;
}

options_outcome options_read(int argc, char** argv, options* o) {
  static const struct option known[] = {{"grid", required_argument, NULL, 'g'},
                                        {"spacing", required_argument, NULL, 'x'},
                                        {"splits", required_argument, NULL, 's'},
                                        {"orders", required_argument, NULL, 'o'},
                                        {"levels", required_argument, NULL, 'l'},
                                        {"reference", required_argument, NULL, 'r'},
                                        {"reference-tolerance", required_argument, NULL, 't'},
                                        {"phi-tolerance", required_argument, NULL, 'p'},
                                        {"output", required_argument, NULL, 'f'},
                                        {"resume", no_argument, NULL, 'c'},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};
  *o = (options){.grid = 300, .levels = 6, .folder = "paper-results"};
  for (int s = 0; s < SPLITS; s++) o->splits[s] = true;
  for (int order = 2; order <= MOST_ORDER; order++) o->orders[order] = true;
  for (int key, index = 0; (key = getopt_long(argc, argv, "", known, &index)) != -1;) {
    if (key == '?') return refuse(NULL, NULL);
    if (key == 'h') return fputs(help, stdout) < 0 ? OPTIONS_BAD : OPTIONS_HELPED;
    if (!read_option(key, optarg, o)) return refuse("Bad value for --", known[index].name);
  }
  if (optind < argc) return refuse("Unexpected argument: ", argv[optind]);
  if (o->reference_tolerance == 0) o->reference_tolerance = o->unit_spacing ? 1e-15 : 1e-11;
  if (o->phi_tolerance == 0 && !o->unit_spacing) o->phi_tolerance = 1e-10;
  return OPTIONS_RUN;
}
