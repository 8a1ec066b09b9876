export const shopResolvers = [];
