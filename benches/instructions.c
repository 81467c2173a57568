/* A qemu-aarch64 plugin that counts executed instructions. Whenever the program writes to standard
 * output, the plugin first prints the total of all threads there. tools/count-instructions builds it. */

#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>

/* These declarations replace qemu-plugin.h, which Debian does not package. */
struct qemu_plugin_tb;
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t, void (*)(uint64_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t, void (*)(uint64_t, unsigned, int64_t, uint64_t));

/* AARCH64_NR_WRITE is the number of the write system call in the emulated program. */
enum { AARCH64_NR_WRITE = 64, STDOUT_FD = 1, QEMU_PLUGIN_CB_NO_REGS = 0 };

int qemu_plugin_version = 1;
static atomic_ullong instruction_count;

static void on_block_executed(unsigned cpu, void *block_length)
{
    instruction_count += (uintptr_t)block_length;
}

static void on_block_translated(uint64_t plugin, struct qemu_plugin_tb *block)
{
    qemu_plugin_register_vcpu_tb_exec_cb(block, on_block_executed, QEMU_PLUGIN_CB_NO_REGS,
                                         (void *)qemu_plugin_tb_n_insns(block));
}

static void on_syscall(uint64_t plugin, unsigned cpu, int64_t number, uint64_t fd)
{
    if (number == AARCH64_NR_WRITE && fd == STDOUT_FD)
        dprintf(STDOUT_FD, "%llu ", instruction_count);
}

int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv)
{
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_block_translated);
    qemu_plugin_register_vcpu_syscall_cb(plugin, on_syscall);
    return 0;
}
