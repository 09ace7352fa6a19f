/** Takes the user, the password and the query out of every URL in a text. */
export const withoutLogins = (text: string): string =>
  text.replace(/(:\/\/)[^\s/]*@/g, '$1').replace(/(:\/\/[^\s?"']*)\?[^\s"',]*/g, '$1');
