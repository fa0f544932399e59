// Requests to the pra process that served this page.

const token = new URLSearchParams(location.search).get("token");
const REFUSED = 400;
const GONE = 410;

export class Problems extends Error {
  constructor(...problems) {
    super(problems.join("\n"));
    this.problems = problems;
  }
}

async function send(method, address, body) {
  let response;
  try {
    response = await fetch(`api/${address}`, { method, body, keepalive: address === "stop", headers: { Authorization: `Bearer ${token}` } });
  } catch {
    throw new Problems(
      body instanceof File
        ? `${body.name} could not be sent. If it has changed since you chose it, choose it again.`
        : "pra does not answer. If it has stopped, run pra serve again and open its new link.",
    );
  }
  if (response.status === REFUSED || response.status === GONE) {
    const { problems, faults } = await response.json();
    throw Object.assign(new Problems(...problems), { faults, isGone: response.status === GONE });
  }
  if (!response.ok) throw new Problems(await response.text());
  return response;
}

export const ask = async (name, request = {}) => (await send("POST", name, JSON.stringify(request))).json();

let started;

/** What the server tells a page at the start. After a failure it is asked again. */
export const start = async () => (started ??= await ask("start"));

/** Send one file, or the files of one folder. Returns the upload's key. */
export async function upload(files) {
  const { most_bytes } = await start();
  if (files.reduce((bytes, file) => bytes + file.size, 0) > most_bytes) {
    throw new Problems(`The upload is larger than ${most_bytes / 1e6} MB, which is the limit.`);
  }
  const { upload } = await ask("upload", { name: files[0].webkitRelativePath.split("/")[0] || "Uploaded files" });
  for (const file of files) await send("PUT", `upload/${upload}?name=${encodeURIComponent(file.name)}`, file);
  return upload;
}
