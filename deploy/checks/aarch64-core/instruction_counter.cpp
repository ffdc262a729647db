// A plugin for QEMU that counts a static program's instructions, and those of them that do long
// double's arithmetic in software. Unlike the emulator's time, a count is that of a real processor,
// and is the same in every run. The program must have one thread.
//
// The log gets "all COUNT", and "software COUNT ADDRESS" for each place that calls for such work.
#include <cstddef>
#include <cstdint>
#include <deque>
#include <regex>
#include <sstream>

// Debian 12 has no package with qemu-plugin.h. These are from version 1 of it, as in QEMU 7.2.
extern "C" {
struct Translation;
struct Instruction;
void qemu_plugin_register_vcpu_tb_trans_cb(std::uint64_t, void (*)(std::uint64_t, Translation*));
void qemu_plugin_register_vcpu_tb_exec_cb(Translation*, void (*)(unsigned, void*), int, void*);
void qemu_plugin_register_atexit_cb(std::uint64_t, void (*)(std::uint64_t, void*), void*);
std::size_t qemu_plugin_tb_n_insns(const Translation*);
Instruction* qemu_plugin_tb_get_insn(const Translation*, std::size_t);
std::uint64_t qemu_plugin_insn_vaddr(const Instruction*);
const char* qemu_plugin_insn_symbol(const Instruction*);
void qemu_plugin_outs(const char*);
}

namespace {

// Instructions that run in a row, up to a branch or a call.
struct Block {
  std::uint64_t last_address, length;
  bool software;
  std::uint64_t caused = 0;  // software instructions in what it called
};

// QEMU reports the exit after static objects may have gone.
std::deque<Block>& blocks = *new std::deque<Block>;
Block* caller = nullptr;
std::uint64_t all = 0;

// The compiler's routines, such as __addtf3 and __divtc3, and the C library's, such as sinl
// with the helpers that only those use.
bool is_software(const char* symbol) {
  static const std::regex names(
      "__[a-z]+t[fc][a-z]*[23]?|__sfp_.*|__kernel_rem_pio2|_*fe[a-z]+|[a-z0-9_]+(l|f128|f64x)(_"
      "finite)?");
  return symbol != nullptr && symbol[1] != 'Z' && std::regex_match(symbol, names);
}

void count(unsigned /*processor*/, void* data) {
  auto* block = static_cast<Block*>(data);
  all += block->length;
  if (!block->software) {
    caller = block;
  } else if (caller != nullptr) {
    caller->caused += block->length;
  }
}

void translated(std::uint64_t /*plugin*/, Translation* translation) {
  const std::size_t length = qemu_plugin_tb_n_insns(translation);
  const Instruction* last = qemu_plugin_tb_get_insn(translation, length - 1);
  blocks.push_back(
      {qemu_plugin_insn_vaddr(last), length, is_software(qemu_plugin_insn_symbol(last))});
  qemu_plugin_register_vcpu_tb_exec_cb(translation, count, 0, &blocks.back());
}

void report(std::uint64_t /*plugin*/, void* /*data*/) {
  std::ostringstream text;
  text << "all " << all << '\n';
  for (const Block& block : blocks) {
    if (block.caused == 0) continue;
    text << "software " << std::dec << block.caused << " 0x" << std::hex << block.last_address
         << '\n';
  }
  qemu_plugin_outs(text.str().c_str());
}

}  // namespace

extern "C" {
int qemu_plugin_version = 1;

int qemu_plugin_install(std::uint64_t plugin, const void* /*info*/, int /*argc*/, char** /*argv*/) {
  qemu_plugin_register_vcpu_tb_trans_cb(plugin, translated);
  qemu_plugin_register_atexit_cb(plugin, report, nullptr);
  return 0;
}
}
