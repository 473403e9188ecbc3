// Files in and out of the page.

/** A file has no bytes if it cannot be read. */
type FileHandler = (files: [name: string, bytes: Uint8Array | undefined][]) => void;

/** Reads at most `limit` bytes of each. */
function read(list: FileList | null, limit: number, onFiles: FileHandler): void {
  const files = [...(list ?? [])].map((file) =>
    file
      .slice(0, limit)
      .arrayBuffer()
      .then<[string, Uint8Array], [string, undefined]>(
        (buffer) => [file.name, new Uint8Array(buffer)],
        () => [file.name, undefined],
      ),
  );
  if (files.length > 0) void Promise.all(files).then(onFiles);
}

export function chooseFile(limit: number, onFiles: FileHandler): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.addEventListener("change", () => read(input.files, limit, onFiles));
  input.click();
}

/** Takes files dropped anywhere, before the editor can paste them as UTF-8. */
export function onFileDrop(limit: number, onFiles: FileHandler): void {
  const handle = (event: DragEvent): void => {
    if (event.dataTransfer?.types.includes("Files") !== true) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") read(event.dataTransfer.files, limit, onFiles);
  };
  window.addEventListener("dragover", handle, true);
  window.addEventListener("drop", handle, true);
}

export function download(name: string, content: string | Blob): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
