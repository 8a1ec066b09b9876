export const webhookEntities = [];
