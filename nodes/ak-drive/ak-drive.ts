import { resolve } from 'node:path';
import type { NodeAPI } from 'node-red';
import { flagField } from '../../lib/actuator/payload';
import { choiceSetting, flagSetting, textSetting } from '../../lib/actuator/setting';
import { AkError } from '../../lib/errors';
import { exportName, formatParameterFile } from '../../lib/files/parameter-file';
import { isSimulated } from '../../lib/link/settings';
import { SERVICE_ACTIONS, type ServiceAction } from '../../lib/service/actions';
import type { FlashWrite } from '../../lib/service/flash-log';
import type { ExportResult } from '../../lib/service/procedures';
import { parseAction, parseTask } from '../../lib/service/task';
import { defineNode, type Message, named, type Send } from '../shared/define';
import { connectionStatus } from '../shared/status';
import { connectionOf } from '../shared/targets';

export = (RED: NodeAPI): void => {
  // By port, so that the limit on flash writes outlives a deploy. Each link process has a new simulated drive.
  const flashLogs = new Map<string, readonly FlashWrite[]>();

  defineNode(RED, 'ak-drive', (context) => {
    const { settings, status } = context;
    const connection = connectionOf(context, 'rlink');
    const port =
      connection.settings.kind === 'rlink' && !isSimulated(connection.settings) ? connection.settings.port : undefined;
    const ownAction = choiceSetting(settings, 'action', SERVICE_ACTIONS);
    const untried = flagSetting(settings, 'untried');
    const ownCalibration = flagSetting(settings, 'includeCalibration');
    const backupFolder = resolve(RED.settings.userDir ?? '', textSetting(settings, 'backupFolder') ?? 'ak-backups');

    const running: ServiceAction[] = [];
    const refresh = (): void =>
      status.show(
        running.length > 0 ? { fill: 'blue', shape: 'dot', text: running[0] } : connectionStatus(connection.state),
      );
    connection.on('state', refresh);
    context.onClose(() => connection.off('state', refresh));
    context.onClose(connection.use());
    refresh();

    const perform = async (message: Message, send: Send): Promise<void> => {
      const action = message.action === undefined ? ownAction : parseAction(message.action, 'msg.action');
      const filename = typeof message.filename === 'string' ? message.filename : undefined;
      const includeCalibration = flagField(message, 'includeCalibration') ?? ownCalibration;
      const task = parseTask(action, message.payload, { includeCalibration, filename });
      const confirmed = message.confirm === true;
      if (confirmed && connection.stale)
        throw new AkError('AK_TIMEOUT', 'this was queued while Node-RED was frozen; send it again');
      // A confirmation is for one action. It must not travel on to the next ak-drive in the flow.
      delete message.confirm;

      running.push(action);
      refresh();
      try {
        const { emergencyStopped } = connection;
        const flashLog = port ? flashLogs.get(port) : undefined;
        const request = { task, confirmed, untried, backupFolder, emergencyStopped, flashLog };
        message.payload = await connection.call('service', request, (news) => {
          if ('progress' in news) send([null, { topic: action, payload: news.progress }]);
          else if (port) flashLogs.set(port, news.flashLog);
        });
      } finally {
        running.splice(running.indexOf(action), 1);
        refresh();
      }
      if (action === 'export-motor' || action === 'export-app') {
        const { stem, file } = message.payload as ExportResult;
        message.payload = formatParameterFile(file);
        message.filename = exportName(file.kind, stem, filename);
        message.notFromDrive = Object.keys(file.extras);
      }
      send([message, null]);
    };

    return (message, send) =>
      perform(message, send).catch((error: unknown) => {
        throw named(connection.name, error);
      });
  });
};
