import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { configure } from "pu-239/client";
import { queryDefaults } from "pu-239/query";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { Redirect, Route, Switch } from "wouter";
import { navigate } from "wouter/use-browser-location";
import { Channel } from "./Channel";
import { NewChannel } from "./NewChannel";
import { Sidebar } from "./Sidebar";
import { SignIn } from "./SignIn";

// Without this, a redirect would load the page afresh.
configure({ onRedirect: navigate });

const queries = new QueryClient({ defaultOptions: queryDefaults() });

createRoot(document.getElementById("root")!).render(
  <StrictMode>
    <QueryClientProvider client={queries}>
      <Switch>
        <Route path="/sign-in" component={SignIn} />
        <div className="app">
          <Sidebar />
          <Switch>
            <Route path="/new" component={NewChannel} />
            <Route path="/c/:name">{({ name }) => <Channel key={name} name={name} />}</Route>
            <Redirect to="/c/general" replace />
          </Switch>
        </div>
      </Switch>
    </QueryClientProvider>
  </StrictMode>,
);
