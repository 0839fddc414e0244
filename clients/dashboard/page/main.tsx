import { createRoot } from "react-dom/client";
import { App } from "./shell/app.js";
import "./styles/index.css";

const container = document.getElementById("app");
if (container) createRoot(container).render(<App />);
