// Files in and out of the page.

type FileHandler = (name: string, bytes: Uint8Array | undefined) => void;

/** Reads at most `limit` bytes. The handler gets no bytes if the file cannot be read. */
function read(file: File | undefined, limit: number, onFile: FileHandler): void {
  file
    ?.slice(0, limit)
    .arrayBuffer()
    .then(
      (buffer) => onFile(file.name, new Uint8Array(buffer)),
      () => onFile(file.name, undefined),
    );
}

export function chooseFile(limit: number, onFile: FileHandler): void {
  const input = Object.assign(document.createElement("input"), { type: "file" });
  input.addEventListener("change", () => read(input.files?.[0], limit, onFile));
  input.click();
}

/** Takes files dropped anywhere, before the editor can paste them as UTF-8. */
export function onFileDrop(limit: number, onFile: FileHandler): void {
  const handle = (event: DragEvent): void => {
    if (event.dataTransfer?.types.includes("Files") !== true) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") read(event.dataTransfer.files[0], limit, onFile);
  };
  window.addEventListener("dragover", handle, true);
  window.addEventListener("drop", handle, true);
}

export function download(name: string, content: string | Blob): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
