import { useLayoutEffect, useState, type ReactNode } from "react";

const THEMES = { system: "Auto", light: "Light", dark: "Dark" };

export function ThemePicker(): ReactNode {
  const [theme, setTheme] = useState(() => localStorage.getItem("theme") ?? "system");
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    localStorage.setItem("theme", theme);
  }, [theme]);
  return (
    <div className="segments" role="group" aria-label="Theme">
      {Object.entries(THEMES).map(([value, label]) => (
        <button key={value} aria-pressed={theme === value} onClick={() => setTheme(value)}>
          {label}
        </button>
      ))}
    </div>
  );
}
