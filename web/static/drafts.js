// Edits outlive a look at another page. Those made from another version of the text are set aside.

export class Drafts {
  constructor(corpus, step, original) {
    this.key = JSON.stringify([corpus, step]);
    this.original = original;
    this.from = checksum(original);
    const saved = JSON.parse(sessionStorage.getItem(this.key));
    const fits = saved?.from === this.from;
    this.text = fits ? saved.text : original;
    if (saved && !fits && saved.text !== original) {
      sessionStorage.removeItem(this.key);
      sessionStorage.setItem(`aside ${this.key}`, saved.text);
    }
  }

  get setAside() {
    return sessionStorage.getItem(`aside ${this.key}`);
  }

  forgetSetAside() {
    sessionStorage.removeItem(`aside ${this.key}`);
  }

  // Returns whether the browser had room.
  save(text) {
    try {
      if (text === this.original) sessionStorage.removeItem(this.key);
      else sessionStorage.setItem(this.key, JSON.stringify({ from: this.from, text }));
      return true;
    } catch {
      return false;
    }
  }
}

function checksum(source) {
  let sum = 0;
  for (let n = 0; n < source.length; n++) sum = (sum * 31 + source.charCodeAt(n)) | 0;
  return sum;
}
