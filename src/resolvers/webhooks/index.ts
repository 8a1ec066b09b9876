export const webhookResolvers = [];
