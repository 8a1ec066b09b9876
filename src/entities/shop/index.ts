export const shopEntities = [];
