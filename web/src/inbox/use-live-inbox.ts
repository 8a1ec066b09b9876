import { useSubscription } from '@apollo/client/react';
import { useEffect, useState } from 'react';
import { useSession } from '../ui/session';
import { InboxChanged } from './operations';

export type Liveness = 'connecting' | 'live' | 'reconnecting' | 'stopped';

/** Keeps the cached inbox current. Apollo Client writes each change to the cache by itself. */
export function useLiveInbox(): Liveness {
  const { client, socket } = useSession();
  const [liveness, setLiveness] = useState<Liveness>('connecting');

  useEffect(() => {
    let open = false;
    // Changes are not stored for an absent subscriber, so what happened before each connection must be read.
    const stopConnected = socket.on('connected', () => {
      open = true;
      void Promise.allSettled([client.refetchQueries({ include: 'active' })]).then(() => {
        if (open) setLiveness('live');
      });
    });
    const stopClosed = socket.on('closed', () => {
      open = false;
      setLiveness('reconnecting');
    });
    return () => {
      stopConnected();
      stopClosed();
    };
  }, [client, socket]);

  const { error } = useSubscription(InboxChanged, {
    onData({ data: { data } }) {
      // Lapsed points left the balance earlier, so nothing else tells the history that their entry has been written.
      if (data?.inboxChanged.type === 'points.expired')
        void Promise.allSettled([client.refetchQueries({ include: ['History'] })]);
    },
  });
  return error ? 'stopped' : liveness;
}
