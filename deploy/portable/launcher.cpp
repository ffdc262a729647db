// bin/rwz and bin/rwzd of the archive. It is linked statically, so it needs nothing of the system,
// and it starts the real program with the archive's own loader and libraries.
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

int main(int argc, char** argv) {
  std::array<char, 4096> own{};
  if (readlink("/proc/self/exe", own.data(), own.size() - 1) < 0) {
    std::perror(RWZ_PROGRAM ": cannot find its own folder through /proc/self/exe");
    return 1;
  }
  std::string folder = own.data();
  for (int level = 0; level < 2; ++level) folder.erase(folder.rfind('/'));
  // The loader is named after the program, as lists of processes show its name.
  const std::string loader = folder + "/libexec/" RWZ_PROGRAM;
  // $ORIGIN is the real program's folder. A path itself could hold the list's separators.
  std::vector<std::string> words{loader,
                                 "--inhibit-cache",
                                 "--library-path",
                                 "$ORIGIN",
                                 "--preload",
                                 "librwz_portable.so",
                                 "--argv0",
                                 argc > 0 ? argv[0] : RWZ_PROGRAM,
                                 folder + "/lib/" RWZ_PROGRAM ".bin"};
  for (int k = 1; k < argc; ++k) words.emplace_back(argv[k]);
  std::vector<char*> arguments(words.size() + 1);
  for (size_t k = 0; k < words.size(); ++k) arguments[k] = words[k].data();
  // What a cluster preloads into every program is built for its own C library.
  unsetenv("LD_PRELOAD");
  unsetenv("LD_AUDIT");
  execv(loader.c_str(), arguments.data());
  std::perror((RWZ_PROGRAM ": cannot run " + loader + ", which belongs to its archive").c_str());
  return 1;
}
