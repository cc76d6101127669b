/** Whether the main module refused a file only because it is a workbook or is not in UTF-8. */
export function needsConversion(error: unknown): boolean {
  return error instanceof Error && "kind" in error && error.kind === "needs_conversion";
}
