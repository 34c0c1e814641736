// Replacing a plot's elements has the browser style and lay out all of them again, which takes
// longer than a frame. So only what differs is changed.

function patch(element, html) {
  const wanted = document.createElement('template');
  wanted.innerHTML = html ?? '';
  patchChildren(element, wanted.content);
}

function patchChildren(parent, wanted) {
  const old = [...parent.childNodes], fresh = [...wanted.childNodes];
  old.slice(fresh.length).forEach((node) => node.remove());
  fresh.forEach((node, index) => {
    const own = old[index];
    if (!own) parent.append(node);
    else if (own.nodeName !== node.nodeName) own.replaceWith(node);
    else if (own.nodeType !== Node.ELEMENT_NODE) {
      if (own.data !== node.data) own.data = node.data;
    } else if (!own.isEqualNode(node)) {
      for (const name of own.getAttributeNames()) if (!node.hasAttribute(name)) own.removeAttribute(name);
      for (const { name, value } of node.attributes) {
        if (own.getAttribute(name) !== value) own.setAttribute(name, value);
      }
      patchChildren(own, node);
    }
  });
}
