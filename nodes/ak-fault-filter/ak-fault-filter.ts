import type { NodeAPI } from 'node-red';
import { asSample, FaultFilter, parseFaultFilter } from '../../lib/actuator/fault-filter';
import type { Sample } from '../../lib/actuator/sample';
import { defineNode, type Message } from '../shared/define';

export = (RED: NodeAPI): void =>
  defineNode(RED, 'ak-fault-filter', ({ settings, status }) => {
    const filter = new FaultFilter(parseFaultFilter(settings));
    return (message, send) => {
      const { payload } = message;
      const isBatch = Array.isArray(payload);
      const healthy: Sample[] = [];
      const faulted: Sample[] = [];
      const changes: Message[] = [];
      for (const sample of (isBatch ? (payload as unknown[]) : [payload]).map(asSample)) {
        const { fault, events } = filter.judge(sample);
        if (fault) faulted.push({ ...sample, fault });
        else healthy.push(sample);
        for (const event of events) changes.push({ topic: event.actuator, payload: event });
      }
      const carrying = (samples: Sample[]): Message | null =>
        samples.length === 0 ? null : { ...message, payload: isBatch ? samples : samples[0] };
      status.show({
        shape: 'dot',
        ...(filter.anyFaulted ? { fill: 'red', text: 'faulted' } : { fill: 'green', text: 'healthy' }),
      });
      send([carrying(healthy), carrying(faulted), changes]);
    };
  });
