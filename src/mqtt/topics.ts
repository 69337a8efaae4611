/** Every topic of the `station` convention and of roll-call. `component` is an id, so it may hold an index. */
export const topics = {
  description: (station: string): string => `ss/m/${station}/station`,
  status: (station: string): string => `ss/m/${station}/status`,
  data: (station: string, component: string): string => `ss/d/${station}/${component}`,
  command: (station: string, component: string): string => `ss/c/${station}/${component}`,
  result: (station: string, component: string): string => `ss/r/${station}/${component}`,
  backlog: (station: string, component: string): string => `ss/b/${station}/${component}`,
  whoThere: "roll-call/who-there",
  response: "roll-call/response",
  hello: "roll-call/hello",
  goodbye: "roll-call/goodbye",
} as const;
