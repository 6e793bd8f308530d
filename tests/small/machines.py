"""Runs emitted C on a simulated AVR and an emulated Cortex-M, with their real C libraries."""

import re
import subprocess

import numpy as np

from tests import compilers

M0 = "-mcpu=cortex-m0 -mthumb"
M4F = "-mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard"
M7 = "-mcpu=cortex-m7 -mthumb -mfpu=fpv5-d16 -mfloat-abi=hard"
AVR = "-mmcu=atmega1284p"
_C_TYPES = {"float32": "float", "float64": "double"}

# The emulator serves Linux's system calls: 3 reads, 4 writes and 1 exits.
_CORTEX_MAIN = """
{result} k({argument} x);
__attribute__((naked)) static int linux_call(int a, void *b, int c, int number)
{{
    __asm__("push {{r7, lr}}; mov r7, r3; svc 0; pop {{r7, pc}}");
}}
void _start(void)
{{
    {argument} x;
    while (linux_call(0, &x, sizeof x, 3) > 0) {{
        {result} y = k(x);
        linux_call(1, &y, sizeof y, 4);
    }}
    linux_call(0, 0, 0, 1);
}}
"""
# The simulator prints the lines of the serial port, and ends at a sleep that nothing can wake.
_AVR_MAIN = """
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <stdint.h>
{result} k({argument} x);
static const uint8_t listed[] PROGMEM = {{{listed}}};
static void put(char c)
{{
    __builtin_avr_delay_cycles(100); // the simulator pauses whenever the port is polled
    UDR0 = c;
}}
int main(void)
{{
    UCSR0A = 1 << U2X0;
    UCSR0B = 1 << TXEN0;
    for (uint32_t i = 0; i < {count}; i++) {{
        {argument} x = i;
        if (sizeof x > 2)
            memcpy_P(&x, listed + i * sizeof x, sizeof x);
        const union {{ {result} y; uint8_t bytes[sizeof({result})]; }} found = {{k(x)}};
        for (uint8_t j = 0; j < sizeof found; j++) {{
            put('A' + (found.bytes[j] >> 4));
            put('A' + (found.bytes[j] & 15));
        }}
        if (i % 16 == 15 || i == {count} - 1)
            put('\\n');
    }}
    __asm__("cli\\n sleep");
}}
"""


def _types(x, result):
    argument, result = (_C_TYPES.get(each.name, f"{each}_t") for each in (x.dtype, result))
    return {"argument": argument, "result": result}


def compiled(cc, flags, source, folder):
    """Compile the source to k.o, and return what the compiler said. That is empty if it passed."""
    (folder / "k.c").write_text(source)
    command = [compilers.tool(cc), *flags.split(), "-Wall", "-Wextra", "-Wundef", "-c", "k.c"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.stderr or not done.returncode
    return done.stderr


def newlib_headers():
    """Return the flag with which clang finds them."""
    command = [
        compilers.tool("arm-none-eabi-gcc"),
        "-M",
        "-xc",
        "-include",
        "newlib.h",
        "/dev/null",
    ]
    return "-isystem " + re.search(r"(\S+)/newlib\.h", compilers.call(*command, cwd="/"))[1]


def on_cortex(processor, x, folder):
    """Return what the function k in k.o gives for each x, when it is linked with newlib."""
    (folder / "main.c").write_text(_CORTEX_MAIN.format(**_types(x, x.dtype)))
    command = [compilers.tool("arm-none-eabi-gcc"), *processor.split(), "-O1", "-nostartfiles"]
    compilers.call(*command, "main.c", "k.o", "-lm", "-o", "k.elf", cwd=folder)
    x.tofile(folder / "x")
    emulator = f"{compilers.tool('qemu-arm')} -cpu max k.elf <x >y"
    compilers.call("sh", "-c", emulator, cwd=folder)
    return np.fromfile(folder / "y", x.dtype)


def on_avr(x, result, folder):
    """Return the same with avr-libc. An x of 8 or 16 bits must count up from 0."""
    listed = ",".join(map(str, x.tobytes())) if x.itemsize > 2 else "0"
    main = _AVR_MAIN.format(**_types(x, result), listed=listed, count=x.size)
    (folder / "main.c").write_text(main)
    command = [compilers.tool("avr-gcc"), AVR, "-Os", "main.c", "k.o", "-lm", "-o", "k.elf"]
    compilers.call(*command, cwd=folder)
    simulator = [compilers.tool("simavr"), "-m", AVR.partition("=")[2], "-f", "16000000"]
    lines = re.findall(r"([A-P]+)\.", compilers.call(*simulator, "k.elf", cwd=folder))
    digits = np.frombuffer("".join(lines).encode(), np.uint8) - ord("A")
    return (digits[::2] << 4 | digits[1::2]).view(result)
