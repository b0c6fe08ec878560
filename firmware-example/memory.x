/* The nRF51822 has 16 KiB of RAM. The stack takes the bottom of it and grows down towards unmapped addresses, so an
   overflow faults and cannot reach other data. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  STACK : ORIGIN = 0x20000000, LENGTH = 8448
  RAM   : ORIGIN = 0x20000000 + 8448, LENGTH = 16K - 8448
}

_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
