import { useQuery } from '@apollo/client/react';
import { type ReactNode, useState } from 'react';
import { Refusal } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { Loaded } from '../../ui/loaded';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';
import type { Endpoint } from './endpoint';

const EventTypesQuery = graphql(`
  query EventTypes {
    webhookEventTypes
  }
`);

/** The fields of a new endpoint, or of an edit to `endpoint`. */
export function EndpointFields({ endpoint }: { endpoint?: Endpoint }): ReactNode {
  const query = useQuery(EventTypesQuery);
  const [everyType, setEveryType] = useState(!endpoint?.eventTypes);
  return (
    <>
      <Field
        label="URL"
        name="url"
        type="url"
        required
        maxLength={2000}
        defaultValue={endpoint?.url}
        hint="Each event is posted here, with a signature."
      />
      <label className="check">
        <input
          type="checkbox"
          name="everyType"
          checked={everyType}
          onChange={(event) => setEveryType(event.target.checked)}
        />
        Send every type of event, including future ones
      </label>
      {!everyType && (
        <Loaded query={query}>
          {({ webhookEventTypes }) => (
            <fieldset className="pair" aria-label="Types of event">
              {webhookEventTypes.map((type) => (
                <label key={type} className="check">
                  <input
                    type="checkbox"
                    name="eventTypes"
                    value={type}
                    defaultChecked={endpoint?.eventTypes?.includes(type)}
                  />
                  {type}
                </label>
              ))}
            </fieldset>
          )}
        </Loaded>
      )}
    </>
  );
}

export function readEndpoint(values: FormValues): Pick<Endpoint, 'url' | 'eventTypes'> {
  const eventTypes = values.text('everyType') ? null : values.checked('eventTypes');
  if (eventTypes?.length === 0) throw new Refusal('Choose at least one type of event.');
  return { url: values.text('url'), eventTypes };
}
