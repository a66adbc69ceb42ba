#include "swap/preload/book.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pexp_book the_book;
static pexp_pass_kind the_pass;

pexp_book* pexp_lock_book(void) {
  pthread_mutex_lock(&lock);
  return &the_book;
}

void pexp_unlock_book(void) { pthread_mutex_unlock(&lock); }

static void before_fork(void) { pthread_mutex_lock(&lock); }

static void start_afresh(void) {
  the_book = (pexp_book){0};
  pthread_mutex_unlock(&lock);
}

static void read_pass(void) {
  const char* const pass = getenv(PEXP_PASS_VARIABLE);
  if (!pass || !getenv(PEXP_FOLDER_VARIABLE)) return;
  the_pass = strcmp(pass, PEXP_STOCK_PASS) == 0 ? PEXP_STOCK : PEXP_SWAPPED;
  pthread_atfork(before_fork, pexp_unlock_book, start_afresh);
}

pexp_pass_kind pexp_pass(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, read_pass);
  return the_pass;
}

/* As the launchers of MPI tell it, so that no MPI is needed here. */
static const char* rank(void) {
  static const char* const variables[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK",
                                          "SLURM_PROCID"};
  for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
    const char* const value = getenv(variables[i]);
    if (value) return value;
  }
  return "0";
}

static int open_file(const char* stem, int number, int flags) {
  char path[PATH_MAX];
  const char* const folder = getenv(PEXP_FOLDER_VARIABLE);
  snprintf(path, sizeof path, PEXP_LEDGER_NAME, folder ? folder : "", stem, rank(), number);
  errno = ENOENT;
  return folder ? open(path, flags | O_CLOEXEC, S_IRUSR | S_IWUSR) : -1;
}

bool pexp_open_book(pexp_book* book) {
  const int create = O_RDWR | O_CREAT | O_EXCL;
  const bool stock = the_pass == PEXP_STOCK;
  if (book->ledger) return true;
  int number = 0, file;
  while ((file = open_file(stock ? PEXP_STOCK_PASS : PEXP_SWAPPED_PASS, number, create)) < 0 &&
         errno == EEXIST)
    number++;
  if (file < 0) return false;
  void* const map =
      posix_fallocate(file, 0, sizeof *book->ledger)
          ? MAP_FAILED
          : mmap(NULL, sizeof *book->ledger, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  close(file);
  if (map == MAP_FAILED) return false;
  book->ledger = map;
  book->samples = open_file("samples", number, stock ? create : O_RDONLY);
  book->heads = open_file("heads", number, stock ? create : O_RDONLY);
  book->first_thread = pthread_self();
  return true;
}
