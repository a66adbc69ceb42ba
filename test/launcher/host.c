/* host PLUGIN [ARGUMENTS] loads a plug-in as Python loads a module: late, and in a scope of its
 * own. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char** argv) {
  void* const plugin = argc > 1 ? dlopen(argv[1], RTLD_NOW | RTLD_LOCAL) : NULL;
  int (*const run)(int, char**) =
      plugin ? (int (*)(int, char**))dlsym(plugin, "plugin_main") : NULL;
  if (!run) fprintf(stderr, "host: %s\n", dlerror());
  return run ? run(argc - 1, argv + 1) : 2;
}
