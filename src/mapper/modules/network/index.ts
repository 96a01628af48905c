import * as schemas from '../../../bidi/schemas/network.ts';
import { command, type Module } from '../../command.ts';
import { scopeOf } from '../../model/settings.ts';
import { setCacheBehavior } from './cache-behavior.ts';
import { Collectors } from './collectors.ts';
import { keepOfflineAcrossDocuments, networkConditions } from './conditions.ts';
import { continueRequest, continueResponse, continueWithAuth, failRequest, provideResponse } from './continue.ts';
import { fetchDomain, networkDomain } from './domains.ts';
import { headerRule, HeaderRoutes, rendererHeaders, setExtraHeaders } from './extra-headers.ts';
import { Intercepts } from './intercepts.ts';
import { Requests } from './requests.ts';

export const networkModule = {
  commands: {
    /** https://w3c.github.io/webdriver-bidi/#command-network-addIntercept */
    'network.addIntercept': command(schemas.AddIntercept, async (session, params) => {
      const intercept = session.state(Intercepts).add(params);
      await session.settings.sync();
      return { intercept };
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-network-removeIntercept */
    'network.removeIntercept': command(schemas.RemoveIntercept, (session, { intercept }) => {
      session.state(Intercepts).remove(intercept);
      return session.settings.sync();
    }),

    'network.continueRequest': command(schemas.ContinueRequest, continueRequest),
    'network.continueResponse': command(schemas.ContinueResponse, continueResponse),
    'network.continueWithAuth': command(schemas.ContinueWithAuth, continueWithAuth),
    'network.provideResponse': command(schemas.ProvideResponse, provideResponse),
    'network.failRequest': command(schemas.FailRequest, failRequest),

    'network.addDataCollector': command(schemas.AddDataCollector, async (session, params) => {
      const collector = session.state(Collectors).add(params);
      await session.settings.sync();
      return { collector };
    }),
    'network.removeDataCollector': command(schemas.RemoveDataCollector, (session, { collector }) => {
      session.state(Collectors).remove(collector);
      return session.settings.sync();
    }),
    'network.getData': command(schemas.GetData, (session, params) => session.state(Collectors).getData(params)),
    'network.disownData': command(schemas.DisownData, (session, params) =>
      session.state(Collectors).disownData(params),
    ),

    'network.setCacheBehavior': command(schemas.SetCacheBehavior, setCacheBehavior),
    'network.setExtraHeaders': command(schemas.SetExtraHeaders, setExtraHeaders),

    'emulation.setNetworkConditions': command(schemas.SetNetworkConditions, (session, params) =>
      session.settings.set(networkConditions, scopeOf(session, params), params.networkConditions),
    ),
  },

  effects: [networkDomain, fetchDomain, headerRule, rendererHeaders],

  start(session) {
    session.state(HeaderRoutes);
    keepOfflineAcrossDocuments(session);
    const requests = session.state(Requests);
    session.hooks.on('targetAttached', (target) => requests.watch(target));
  },
} satisfies Module;
