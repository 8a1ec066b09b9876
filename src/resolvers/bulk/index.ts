export const bulkResolvers = [];
