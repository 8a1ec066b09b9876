/** `LEVEL_UP` becomes `Level up`. */
export function formatCode(code: string): string {
  return code.charAt(0).toUpperCase() + code.slice(1).toLowerCase().replaceAll('_', ' ');
}

export function rewardName({ title, type }: { title?: string | null; type: string }): string {
  return title || formatCode(type);
}
