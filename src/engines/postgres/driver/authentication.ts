// `require_auth` and `channel_binding`. pg answers whatever the server asks for, so its requests are checked first.
// pg has no public hook for that, so this listens to the private events of its connection.
import type { Client } from "pg";
import { unsupportedVersion } from "../../../node/private-members.js";
import { meaningOf, refusal } from "../../../node/url-options.js";
import type { Options } from "./options.js";

export class AuthenticationRefused extends Error {}

const methods = ["password", "md5", "gss", "sspi", "scram-sha-256", "oauth", "none"];

const requests = {
  authenticationCleartextPassword: "password",
  authenticationMD5Password: "md5",
  authenticationSASL: "scram-sha-256",
};

function allowedMethods(list: string | undefined): string[] {
  if (list === undefined) return methods;
  const words = list.split(",");
  const negated = words.every((word) => word.startsWith("!"));
  const named = negated ? words.map((word) => word.slice(1)) : words;
  if (named.some((word) => !methods.includes(word))) {
    throw refusal("require_auth", `must list some of ${methods.join(", ")}, either all or none of them after a \`!\``);
  }
  return methods.filter((method) => named.includes(method) !== negated);
}

export function channelBindingOf({ channel_binding: value = "disable" }: Options): "disable" | "prefer" | "require" {
  return meaningOf("channel_binding", value, { disable: "disable", prefer: "prefer", require: "require" } as const);
}

/** Makes the client's `connect` fail, before any password is sent, unless the server authenticates as the options ask. */
export function restrictAuthentication(client: Client, options: Options): void {
  const allowed = allowedMethods(options.require_auth);
  const mustBind = channelBindingOf(options) === "require";
  const canBind = Boolean(client.ssl) && (client as { enableChannelBinding?: boolean }).enableChannelBinding === true;
  const { connection } = client;
  const fail = (message: string): void => {
    connection.emit("error", new AuthenticationRefused(message));
    connection.stream.destroy();
  };
  const check = (method: string, mechanisms: readonly string[] = []): void => {
    if (!allowed.includes(method))
      fail(`the server's authentication is \`${method}\`, which require_auth does not allow`);
    else if (mustBind && !(canBind && mechanisms.includes("SCRAM-SHA-256-PLUS"))) {
      fail("channel_binding=require needs SCRAM authentication over TLS, which was not offered");
    }
  };
  // SCRAM counts only once the server has proved that it knows the password.
  let authenticated = false;
  for (const [event, method] of Object.entries(requests)) {
    connection.on(event, ({ mechanisms }: { mechanisms?: string[] }) => {
      check(method, mechanisms);
      authenticated = mechanisms === undefined;
    });
  }
  connection.on("authenticationSASLFinal", () => (authenticated = true));
  let accepted = false;
  connection.on("authenticationOk", () => {
    accepted = true;
    if (!authenticated) check("none");
  });
  // Were the events renamed, none of the checks above would run.
  if (!mustBind && options.require_auth === undefined) return;
  connection.once("readyForQuery", () => accepted || fail(unsupportedVersion("pg", "authenticationOk").message));
}
