for (const button of document.querySelectorAll("button.print")) {
  button.hidden = false;
  button.onclick = () => print();
}
