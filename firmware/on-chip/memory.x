/* An STM32F405, without its 64 KiB of core-coupled RAM. Memory fills from the bottom, so the image
   also runs on a smaller chip that has room for it. */
MEMORY
{
  FLASH : ORIGIN = 0x08000000, LENGTH = 1024K
  STACK : ORIGIN = 0x20000000, LENGTH = 32K
  RAM : ORIGIN = ORIGIN(STACK) + LENGTH(STACK), LENGTH = 128K - LENGTH(STACK)
}

/* The stack lies below the statics, so that an overflow faults and corrupts nothing. */
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);
